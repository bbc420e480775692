"""The command for epidemics."""

from typing import TYPE_CHECKING, Annotated

import typer

from nullcline.cli.application import app
from nullcline.cli.destination import Destination
from nullcline.cli.options import Budget, Json, Output, Source, Start, Values, load_model, merged

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@app.command()
def epidemic(
    source: Source,
    infected: Annotated[
        str | None, typer.Option(metavar="E,I", help="The infected states, if not those found.")
    ] = None,
    new_infections: Annotated[
        list[str] | None,
        typer.Option(metavar="E=b*S*I", help="The new infections in an infected state's rate."),
    ] = None,
    efficacy: Annotated[
        float,
        typer.Option(metavar="FRACTION", help="The share of the vaccinated who are protected."),
    ] = 1.0,
    values: Values = None,
    start: Start = None,
    budget: Budget = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """R0, the peak, the final size and vaccination. The figure flattens the curve."""
    destination = Destination(as_json, output)
    model = load_model(source, values, start)
    from nullcline.analysis.epidemic import analyze_epidemic

    found = analyze_epidemic(
        model,
        infected=None if infected is None else infected.split(","),
        new_infections=merged(new_infections),
        efficacy=efficacy,
        budget=budget,
    )

    def figure() -> "Figure":
        from nullcline.figures.epidemic import epidemic_figure

        return epidemic_figure(found)

    destination.deliver(found, figure)
