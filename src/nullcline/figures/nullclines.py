"""Nullclines, and the direction of the flow on them and between them."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from nullcline.analysis.curves import Box
from nullcline.analysis.nullclines import Nullclines
from nullcline.figures import style
from nullcline.figures.marks import ARROW, draw_arrows, draw_curves
from nullcline.figures.text import Words, rate_words

_ARROW_SPACING = 0.17


def draw_nullcline_curves(
    ax: Axes, nullclines: Nullclines, weight: float = 1.0
) -> list[tuple[Artist, Words]]:
    """Draw each state's nullclines in its color, and return the legend's entries."""
    model = nullclines.model
    entries: list[tuple[Artist, Words]] = []
    for state in nullclines.axes:
        curves = [c for t in nullclines.traces if t.branch.state == state for c in t.curves]
        if curves:
            color = style.state_color(model.states.index(state))
            # Unclipped, a nullcline on an axis keeps its full width.
            line = draw_curves(
                ax, curves, color=color, linewidth=1.9 * weight, clip_on=False, zorder=4
            )
            entries.append((line, rate_words(model, state, " = 0")))
    return entries


def draw_directions(ax: Axes, nullclines: Nullclines, box: Box) -> None:
    """Draw arrows across each nullcline, and one in each region between them."""
    model = nullclines.model
    for state in nullclines.axes:
        at, signs = [], []
        for trace in nullclines.traces:
            for stretch in trace.stretches if trace.branch.state == state else ():
                even = box.resample(stretch.points, 0.005)
                if len(even) < 12:
                    continue
                count = max(1, round(len(even) * 0.005 / _ARROW_SPACING))
                at += list(even[((np.arange(count) + 0.5) / count * len(even)).astype(int)])
                signs += [stretch.signs] * count
        if at:
            color = style.state_color(model.states.index(state))
            look = {"color": color, "clip_on": False, "zorder": 5}
            draw_arrows(ax, box, np.array(at), np.array(signs) * box.span, ARROW, 20, **look)
    for least, most, size in ((0.012, 0.03, 13), (0.03, 0.06, 20), (0.06, 1, 30)):
        regions = [region for region in nullclines.regions if least <= region.clearance < most]
        if regions:
            points = np.array([region.point for region in regions])
            directions = np.array([region.signs for region in regions]) * box.span
            draw_arrows(ax, box, points, directions, ARROW, size, color=style.INK, zorder=5)
