"""Flattening the curve: the cases over time at several contact rates."""

import math

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nullcline.analysis.epidemic import Course, Epidemic
from nullcline.figures import style
from nullcline.figures.plotting import on_axes, plot
from nullcline.figures.portraits import LINE_SIZE
from nullcline.figures.text import (
    Words,
    add_legend,
    fit_legend,
    label_axes,
    label_words,
    name_words,
)
from nullcline.model.errors import InputError

# From dark to light as contacts fall, so that the order survives printing in gray.
_COLORS = ("#67001F", "#D55E00", "#0072B2", "#56B4E9")


def epidemic_figure(epidemic: Epidemic) -> Figure:
    """The cases at the model's own contact rate and at lower ones, with a dot on each peak."""
    ax = style.single_axes(*LINE_SIZE)
    draw_epidemic(ax, epidemic)
    return fit_legend(ax)


def draw_epidemic(ax: Axes, epidemic: Epidemic) -> None:
    """Draw those curves on given axes."""
    if not epidemic.flattened:
        raise InputError(
            "There is no outbreak to draw.",
            "The figure needs values, a start with someone infected, and cases that rise.",
        )
    model = epidemic.model
    style.frame(ax)
    ax.spines[["top", "right"]].set_visible(False)
    entries: list[tuple[Artist, Words]] = []
    for course, color in zip(epidemic.flattened, _COLORS, strict=False):
        (line,) = ax.plot(course.t, course.cases, color=color, linewidth=1.9)
        if course.peak is not None:
            ax.fill_between(course.t, course.cases, color=color, alpha=0.07, linewidth=0)
            ax.plot(course.peak.time, course.peak.value, "o", color=color, markersize=4.5)
        entries.append((line, _words(course)))
    ax.set_xlim(0, max(course.t[-1] for course in epidemic.flattened))
    ax.set_ylim(0, 1.07 * max(course.cases.max() for course in epidemic.flattened))
    cases = epidemic.cases
    total = Words("$" + " + ".join(map(model.latex, cases)) + "$", math=True)
    if len(cases) > 4 or not all(name_words(model, name).math for name in cases):
        total = Words("infectious")
    up = label_words(model, cases[0]) if len(cases) == 1 else total
    label_axes(ax, name_words(model, model.time), up)
    add_legend(ax, entries)


def _words(course: Course) -> Words:
    change = "contacts as given" if course.contact == 1 else f"{1 - course.contact:.0%} fewer"
    if math.isinf(course.r0):
        return Words(change)
    return Words(f"{change} ($R_0$ = {course.r0:.3g})", math=True)


@plot.register
def _plot_epidemic(result: Epidemic, ax: Axes | None = None) -> Axes:
    return on_axes(ax, LINE_SIZE, lambda axes: draw_epidemic(axes, result))
