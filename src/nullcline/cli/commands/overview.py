"""The command `analyze`."""

from typing import TYPE_CHECKING

from nullcline.cli.destination import Destination
from nullcline.cli.options import Budget
from nullcline.cli.questions import question

if TYPE_CHECKING:
    from nullcline.model.model import Model


@question(writes=())
def analyze(model: "Model", destination: Destination, budget: Budget = None) -> None:
    """The whole analysis, as a summary or a report (.html, .md, .tex)."""
    from nullcline.analysis.overview import survey

    destination.deliver(survey(model, budget))
