"""A live phase plane: one front end, served to a browser or shown in a notebook."""

from importlib.util import find_spec
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from nullcline.explorer.widget import Explorer
    from nullcline.model.model import Model


def explore(model: "Model | None" = None) -> "Explorer":
    """The explorer as a notebook widget, open at a model. It needs the `notebook` extra."""
    if find_spec("anywidget") is None:
        raise ModuleNotFoundError(
            "The widget needs the notebook extra: pip install '.[notebook]' in the project folder. "
            "Outside a notebook, run the command nullcline explore."
        )
    from nullcline.explorer.widget import Explorer

    return Explorer(model)
