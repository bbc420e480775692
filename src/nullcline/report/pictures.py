"""Figures for documents. Matplotlib is imported only when a format shows them."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Any

from nullcline.report.document import Picture, Text

__all__ = ["figures", "picture"]


class _OnFirstUse:
    def __getattr__(self, name: str) -> Any:
        return getattr(import_module("nullcline.figures"), name)


if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from nullcline import figures
else:
    figures = _OnFirstUse()


def picture(name: str, caption: Text, build: Callable[[], "Figure"]) -> Picture:
    """A picture whose figure is built when a renderer asks for it."""
    return Picture(name, caption, lambda format: figures.render(build(), format))
