"""Results drawn with Matplotlib."""

from nullcline.figures.output import render
from nullcline.figures.plane import draw_plane
from nullcline.figures.plotting import plot, portrait
from nullcline.figures.portraits import draw_portrait, nullcline_figure, portrait_figure
from nullcline.figures.time_series import time_series_figure
from nullcline.figures.trace_determinant import trace_determinant_figure

__all__ = [
    "draw_plane",
    "draw_portrait",
    "nullcline_figure",
    "plot",
    "portrait",
    "portrait_figure",
    "render",
    "time_series_figure",
    "trace_determinant_figure",
]
