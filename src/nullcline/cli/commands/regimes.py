"""The command `regimes`."""

from typing import TYPE_CHECKING, Annotated

import typer

from nullcline.cli.application import app
from nullcline.cli.destination import FIGURES, Destination
from nullcline.cli.options import Budget, Json, Output, Source, Start, Values, View, load_model
from nullcline.model.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@app.command()
def regimes(
    source: Source,
    free: Annotated[
        list[str] | None,
        typer.Option(
            metavar="a,b", help="Let only these vary, and hold the others at their values."
        ),
    ] = None,
    plane: Annotated[
        str | None,
        typer.Option(metavar="a,b", help="Draw the map of regimes in these parameters."),
    ] = None,
    values: Values = None,
    start: Start = None,
    view: View = None,
    budget: Budget = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """The outcome for all values of the parameters. The figure has a portrait for each case."""
    destination = Destination(as_json, output)
    if plane is not None and destination.suffix not in FIGURES:
        raise InputError("--plane draws a figure.", "Add -o map.png, or .svg or .pdf.")
    model = load_model(source, values, start, view)
    from nullcline.analysis.regimes import find_regimes

    found = find_regimes(model, free=_names(",".join(free)) if free else None, budget=budget)

    def figure() -> "Figure":
        from nullcline.figures.regimes import regime_grid_figure, regime_map_figure

        return (
            regime_grid_figure(found) if plane is None else regime_map_figure(found, _names(plane))
        )

    destination.deliver(found, figure)


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]
