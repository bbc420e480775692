"""The command that finds conserved quantities."""

from typing import TYPE_CHECKING

from nullcline.cli.application import app
from nullcline.cli.destination import FIGURES, Destination
from nullcline.cli.options import Budget, Json, Output, Source, Start, Values, View, load_model
from nullcline.model.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@app.command()
def invariants(
    source: Source,
    values: Values = None,
    start: Start = None,
    view: View = None,
    budget: Budget = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Conserved quantities and their level curves. -o FILE.model saves the reduced model."""
    destination = Destination(as_json, output, extra=(*FIGURES, ".model"))
    model = load_model(source, values, start, view)
    from nullcline.analysis.invariants import find_invariants
    from nullcline.formats.language import write

    found = find_invariants(model, budget=budget)

    def figure() -> "Figure":
        from nullcline.figures.invariants import level_figure

        return level_figure(found)

    def reduced() -> bytes:
        if found.reduction is None:
            raise InputError("No linear law reduces this model, so there is no model to write.")
        return write(found.reduction.model).encode()

    destination.deliver(found, figure, {".model": reduced})
