"""The command `invariants`."""

from typing import TYPE_CHECKING

from nullcline.cli.destination import FIGURES, Destination
from nullcline.cli.options import Budget
from nullcline.cli.questions import question
from nullcline.model.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from nullcline.model.model import Model


@question(writes=(*FIGURES, ".model"))
def invariants(model: "Model", destination: Destination, budget: Budget = None) -> None:
    """Conserved quantities and their level curves. -o FILE.model saves the reduced model."""
    from nullcline.analysis.invariants import find_invariants
    from nullcline.formats.language import write

    found = find_invariants(model, budget=budget)

    def figure() -> "Figure":
        from nullcline.figures.invariants import level_figure

        return level_figure(found)

    def reduced() -> bytes:
        if found.reduced is None:
            raise InputError("No linear law reduces this model, so there is no model to write.")
        return write(found.reduced.model).encode()

    destination.deliver(found, figure, {".model": reduced})
