"""The command `cycles`."""

from typing import TYPE_CHECKING

from nullcline.cli.application import app
from nullcline.cli.destination import FIGURES, Destination
from nullcline.cli.options import Budget, Json, Output, Source, Start, Values, View, load_model

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@app.command()
def cycles(
    source: Source,
    values: Values = None,
    start: Start = None,
    view: View = None,
    budget: Budget = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Limit cycles and neutral orbits, or a proof that there are none."""
    destination = Destination(as_json, output)
    model = load_model(source, values, start, view)
    if destination.suffix in FIGURES:
        model.require_values()
    from nullcline.analysis.cycles import find_cycles

    found = find_cycles(model, budget=budget)

    def figure() -> "Figure":
        from nullcline.figures.cycles import cycles_figure

        return cycles_figure(found, title=True)

    destination.deliver(found, figure)
