"""Choosing the view, and a start, for a model that gives none.

The view is built in two passes. The first holds the landmarks: feasible equilibria, the start, and
the intercepts of straight nullclines. The second adds the orbits that stay bounded, from the start
and from beside each equilibrium, which is how cycles and strange attractors get in.
"""

import math
from collections.abc import Iterator

import numpy as np

from nullcline.analysis.branches import linear_form, vanishing_factors, with_values
from nullcline.analysis.chart import Chart
from nullcline.analysis.curves import Box, Points, View
from nullcline.analysis.equilibria.results import Equilibria, Equilibrium, Kind
from nullcline.analysis.orbits import Fate, follow
from nullcline.model.model import Model

# Of the endless equilibria of a periodic model, the view holds this many.
_MOST_EQUILIBRIA = 5
# An intercept or an orbit this many times farther out than the rest would squash them flat.
_FARTHEST_INTERCEPT = 3.0
_FARTHEST_ORBIT = 60.0


def choose_view(model: Model, equilibria: Equilibria | None = None) -> View:
    """A range for each state: the model's own where it has one, else one that holds what matters.

    States that a level set fixes get the range that the free ones give them.
    """
    return frame_chart(Chart(model, equilibria), equilibria)


def frame_chart(chart: Chart, equilibria: Equilibria | None) -> View:
    """`choose_view` for a chart that is already made."""
    model = chart.model
    if set(chart.axes) <= set(chart.views):
        box = Box.of(chart.views, chart.axes)
    else:
        shown = _shown(chart, equilibria)
        marks = _landmarks(chart, shown)
        rough = _first_box(chart, marks, shown)
        orbits = list(_bounded_orbits(chart, shown, rough)) if model.autonomous else []
        if orbits:
            rough = _first_box(chart, marks, shown, np.vstack(orbits))
        box = tidy_box(chart, rough)
    view = box.view(chart.axes)
    if len(chart.axes) < len(model.states):
        view = {**_fixed_ranges(chart, box), **view}
    return {name: chart.views.get(name, view[name]) for name in model.states}


def choose_start(model: Model, equilibria: Equilibria | None = None) -> dict[str, float]:
    """The model's start, with the values it lacks chosen in the view and off any symmetry."""
    chart = Chart(model, equilibria)
    given = {name: float(with_values(value, model)) for name, value in model.start.items()}
    if set(model.states) <= set(given):
        return {name: given[name] for name in model.states}
    box = Box.of(frame_chart(chart, equilibria), chart.axes)
    point = chart.lift(default_start(chart, box))
    return {name: given.get(name, float(x)) for name, x in zip(model.states, point, strict=True)}


def default_start(chart: Chart, box: Box) -> Points:
    """A round point in the box: small populations, or else somewhat off center."""
    stagger = np.arange(len(chart.axes)) * 0.382 % 1
    shares = np.where(chart.nonnegative, 0.1 + 0.15 * stagger, 0.75 - 0.2 * stagger)
    steps = np.array([_tidy_step(span / 60) for span in box.span])
    point = np.round(box.from_unit(shares) / steps) * steps
    if chart.feasible(point):
        return np.array([float(f"{x:.12g}") for x in point])
    return np.asarray(next(iter(scattered_starts(chart, box, 1)), point))


def scattered_starts(chart: Chart, box: Box, count: int) -> Points:
    """Feasible points spread evenly through a box of any dimension (Roberts's R sequence)."""
    dimension = len(chart.axes)
    ratio = 2.0
    for _ in range(30):
        ratio = (1 + ratio) ** (1 / (dimension + 1))
    unit = (0.5 + np.outer(np.arange(1, 200 * count), ratio ** -np.arange(1.0, dimension + 1))) % 1
    points = box.from_unit(0.04 + 0.92 * unit)
    return np.asarray(points[chart.feasible(points)][:count])


def tidy_box(chart: Chart, box: Box) -> Box:
    """A box grown to round limits, from 0 for non-negative states. The model's own ranges win."""
    sides = []
    for name, low, high, floor in zip(
        chart.axes, box.low, box.high, chart.nonnegative, strict=True
    ):
        sides.append(chart.views.get(name) or tidy_range(0 if floor else low, high))
    return Box(*np.array(sides, dtype=float).T)


def tidy_range(low: float, high: float) -> tuple[float, float]:
    """The smallest range with round ends that holds another."""
    step = _tidy_step((high - low) / 14)
    ends = math.floor(low / step + 1e-6) * step, math.ceil(high / step - 1e-6) * step
    return float(f"{ends[0]:.14g}"), float(f"{ends[1]:.14g}")


def _tidy_step(least: float) -> float:
    decade = 10.0 ** math.floor(math.log10(least))
    return next(decade * digit for digit in (1, 2, 5, 10) if decade * digit >= least)


def _shown(chart: Chart, equilibria: Equilibria | None) -> list[Equilibrium]:
    if equilibria is None:
        return []
    shown = list(equilibria.feasible)
    for name, (low, high) in chart.views.items():
        shown = [e for e in shown if low <= e.state.get(name, low) <= high]
    if equilibria.region is None:
        return shown
    center = chart.start if chart.start is not None else 0
    shown.sort(key=lambda e: float(np.linalg.norm(chart.project(e.point) - center)))
    return shown[:_MOST_EQUILIBRIA]


def _landmarks(chart: Chart, shown: list[Equilibrium]) -> list[list[float]]:
    """For each axis, the coordinates that the view must hold."""
    model = chart.model
    marks = []
    for name in chart.axes:
        marks.append([equilibrium.state[name] for equilibrium in shown])
        if name in model.start:
            marks[-1].append(float(with_values(model.start[name], model)))
    for slopes, constant in chart.limits():
        for axis in np.flatnonzero(slopes < 0).tolist():
            marks[axis].append(-constant / slopes[axis] / 1.15)
    farthest = [_FARTHEST_INTERCEPT * max(map(abs, axis), default=0) or math.inf for axis in marks]
    for axis, intercept in _intercepts(chart):
        wanted = intercept > 0 if chart.nonnegative[axis] else not shown
        if wanted and abs(intercept) <= farthest[axis]:
            # With nothing else on its axis, an intercept is a threshold: show both sides of it.
            marks[axis].append(intercept * (2 if farthest[axis] == math.inf else 1))
    return marks


def _intercepts(chart: Chart) -> Iterator[tuple[int, float]]:
    if len(chart.axes) > 2 or not chart.model.autonomous:
        return
    for rate in chart.formulas.values():
        for factor in vanishing_factors(with_values(rate, chart.model), chart.variables):
            slopes, constant = linear_form(factor, chart.variables) or ([], 0)
            for axis, slope in enumerate(slopes):
                if slope != 0 and constant != 0:
                    yield axis, float(-constant / slope)


def _first_box(
    chart: Chart, marks: list[list[float]], shown: list[Equilibrium], orbits: Points | None = None
) -> Box:
    """The landmarks and the orbits, with room around them."""
    low, high = np.zeros((2, len(chart.axes)))
    for axis, name in enumerate(chart.axes):
        least, most = min(marks[axis], default=0), max(marks[axis], default=0)
        if name in chart.views:
            low[axis], high[axis] = chart.views[name]
            continue
        if chart.nonnegative[axis]:
            around = [_room(e) * e.state[name] for e in shown if chart.project(e.point).all()]
            high[axis] = max([1.15 * most, *around])
        else:
            margin = 0.3 * (most - least) or (0.0 if orbits is not None else abs(most))
            low[axis], high[axis] = least - margin, most + margin
        if orbits is not None:
            least, most = orbits[:, axis].min(), orbits[:, axis].max()
            margin = (0.06 if chart.nonnegative[axis] or len(marks) > 2 else 0.2) * (most - least)
            high[axis] = max(high[axis], most + margin)
            low[axis] = 0 if chart.nonnegative[axis] else min(low[axis], least - margin)
    return _opened(chart, low, high)


def _room(equilibrium: Equilibrium) -> float:
    """How far the view goes past an interior equilibrium; orbits that circle it need more."""
    if len(equilibrium.eigenvalues) != 2:
        return 1.25
    return {Kind.CENTER: 3.0, Kind.SPIRAL: 1.8}.get(equilibrium.kind, 1.5)


def _opened(chart: Chart, low: Points, high: Points) -> Box:
    """Widen each side that has no width, until the flow crosses all sides about as fast."""
    flat = high - low <= 1e-9 * np.abs(high)
    usual = 2.0 if flat.all() else float(np.max(high - low))
    centers = low.copy()

    def opened(widths: Points) -> Box:
        first = np.where(chart.nonnegative, 0, centers - widths / 2)
        return Box(np.where(flat, first, low), np.where(flat, first + widths, high))

    widths = np.full(len(low), usual * (2 if flat.all() and not chart.nonnegative.any() else 1))
    if len(low) != 2 or not flat.any() or not chart.model.autonomous:
        return opened(widths)
    axis = int(np.flatnonzero(flat)[-1])
    costs = {}
    for octave in range(-30, 31):
        box = opened(widths * np.where(np.arange(2) == axis, 2.0**octave, 1))
        speeds = np.median(np.abs(chart.rates(box.grid(6).reshape(-1, 2))) / box.span, axis=0)
        balanced = np.isfinite(speeds).all() and speeds.all()
        imbalance = abs(math.log2(speeds[0]) - math.log2(speeds[1])) if balanced else 1e3
        costs[max(imbalance, 1) + 0.3 * abs(octave)] = box
    return costs[min(costs)]


def _bounded_orbits(chart: Chart, shown: list[Equilibrium], box: Box) -> Iterator[Points]:
    if len(chart.axes) == 1:
        return
    for start, backward in _probes(chart, shown, box):
        orbit = follow(chart, start, box, backward=backward, length=150, reach=_FARTHEST_ORBIT)
        points = orbit.points
        if orbit.fate is Fate.LONG:
            # An orbit on an attractor stops finding new ground; one that runs away does not.
            early = points[box.arc(points) < 75]
            if np.all(np.ptp(points, axis=0) <= 1.25 * np.ptp(early, axis=0) + 1e-3 * box.span):
                yield points
        elif orbit.fate is not Fate.LEFT and (not backward or orbit.fate is Fate.CLOSED):
            yield points


def _probes(chart: Chart, shown: list[Equilibrium], box: Box) -> Iterator[tuple[Points, bool]]:
    """Starts that lead to what attracts, and backward in time to cycles that repel."""
    if chart.start is not None:
        yield chart.start, False
    elif len(chart.axes) > 2:
        yield default_start(chart, box), False
    if len(chart.axes) > 2:
        return
    for equilibrium in shown:
        if not len(equilibrium.eigenvalues):
            continue
        backward = bool(equilibrium.eigenvalues[0].real < 0)
        if backward and equilibrium.kind is not Kind.SPIRAL:
            continue
        vector = chart.project(
            equilibrium.eigenvectors[:, 0].real + equilibrium.eigenvectors[:, 0].imag
        )
        step = vector / np.linalg.norm(vector / box.span)
        sides = (1e-4, -1e-4) if equilibrium.kind is Kind.SADDLE else (0.01,)
        for start in (chart.project(equilibrium.point) + side * step for side in sides):
            if chart.feasible(start) and equilibrium.kind is not Kind.CENTER:
                yield start, backward


def _fixed_ranges(chart: Chart, box: Box) -> dict[str, tuple[float, float]]:
    middle = chart.lift(box.from_unit(np.full(len(box.low), 0.5)))
    sides = chart.lift(box.low + np.diag(box.span)) - chart.lift(box.low)
    half = np.abs(sides).sum(axis=0) / 2
    return {
        name: tidy_range(center - (width or 1), center + (width or 1))
        for name, center, width in zip(chart.model.states, middle, half, strict=True)
    }
