"""The search for attracting cycles in three or more dimensions: run until the orbit repeats."""

from collections.abc import Iterator, Sequence

import numpy as np

from nullcline.algebra.budget import checkpoint
from nullcline.analysis.chart import Chart
from nullcline.analysis.curves import Box, Mask, Points
from nullcline.analysis.cycles.shooting import PeriodicOrbit, distance, refine_orbit, run
from nullcline.analysis.equilibria import Equilibria, Stability
from nullcline.analysis.framing import scattered_starts
from nullcline.engine.outcome import Outcome

# A multiplier this near the unit circle counts as on it.
MARGINAL = 1e-4
_SCATTERED, _DEPARTURES = 6, 6
_LEGS, _GROWTH = 10, 3.0
_ENOUGH_STEPS = 4000
# Of the orbit's size: how near a return must come for Newton's method to be tried.
_NEAR = 0.01
_MOST_LOOPS = 16


def trial_starts(chart: Chart, box: Box, equilibria: Equilibria) -> Iterator[Points]:
    """The model's start, points beside the unstable equilibria, and points all over the view."""
    if chart.start is not None:
        yield chart.start
    unstable = [e for e in equilibria.feasible if e.stability is Stability.UNSTABLE]
    for equilibrium in [e for e in unstable if len(e.eigenvalues)][-_DEPARTURES:]:
        leading = equilibrium.eigenvectors[:, 0]
        step = chart.project(leading.real + leading.imag)
        step = 0.01 * step / np.linalg.norm(step / box.span)
        point = chart.project(equilibrium.point) + step
        if np.isfinite(point).all() and chart.feasible(point):
            yield point
    yield from scattered_starts(chart, box, _SCATTERED)


@np.errstate(all="ignore")
def settle(
    chart: Chart, start: Points, box: Box, known: Sequence[PeriodicOrbit] = ()
) -> PeriodicOrbit | None:
    """The periodic orbit, attracting or neutral, on which the run from a start ends up."""

    def escaped(_: Points, states: Points) -> Mask:
        return np.asarray(np.abs(box.to_unit(chart.project(states))).max(axis=-1) > 1e4)

    pace = np.abs(np.linalg.eigvals(np.nan_to_num(chart.jacobian(start)))).max()
    pace = max(pace, np.abs(chart.rates(start) / box.span).max())
    if not 0 < pace < np.inf:
        return None
    point, duration = start, 100 / pace
    for _ in range(_LEGS):
        checkpoint()
        solution = run(chart, point, duration, escaped, rtol=1e-8)
        if solution.outcome is not Outcome.COMPLETED:
            return None
        t = solution.curve.subdivided(6)
        t = t[t >= duration / 3]
        path = chart.project(solution.curve(t))
        point = path[-1]
        if (np.ptp(path, axis=0) < 1e-6 * box.span).all():
            return None
        for orbit in known:
            if distance(orbit, point) < 1e-3:
                return orbit
        periods = np.array(_returns(t, path, box))
        # A chaotic orbit also comes near itself, but not twice in the same time.
        twice = [p for p in periods if (np.abs(periods / p - 2) < 0.02).any()]
        for period in twice[:2]:
            found = refine_orbit(chart, point, period)
            if found is not None and abs(found.multipliers[0]) < 1 + MARGINAL:
                return _shortest(chart, found, box)
        if len(solution.curve.t) > _ENOUGH_STEPS:
            break
        duration *= _GROWTH
    return None


def closing_time(chart: Chart, start: Points, neighbor: PeriodicOrbit) -> float | None:
    """The period of the orbit through a start, if it closes about when a neighbor does."""
    period, scale = neighbor.period, np.maximum(neighbor.size, 1e-6 * neighbor.size.max())
    velocity = chart.rates(start) / scale
    for _ in range(6):
        miss = (chart.project(run(chart, start, period).final) - start) / scale
        if np.abs(miss).max() < 1e-8:
            return period
        period -= float(miss @ velocity / (velocity @ velocity))
        if not abs(period / neighbor.period - 1) < 0.2:
            break
    return None


def _returns(t: Points, path: Points, box: Box) -> list[float]:
    """How long ago a path passed close to its own end, latest first."""
    offsets = (path - path[-1]) / np.maximum(np.ptp(path, axis=0), 1e-4 * box.span)
    height = offsets @ -offsets[-2]
    periods = []
    for index in np.flatnonzero((height[:-2] < 0) & (height[1:-1] >= 0))[::-1][: 2 * _MOST_LOOPS]:
        part = height[index] / (height[index] - height[index + 1])
        miss = offsets[index] + part * (offsets[index + 1] - offsets[index])
        if np.abs(miss).max() < _NEAR * np.abs(offsets[index:]).max():
            periods.append(float(t[-1] - t[index] - part * (t[index + 1] - t[index])))
    return periods


def _shortest(chart: Chart, orbit: PeriodicOrbit, box: Box) -> PeriodicOrbit:
    """The orbit once around, if it was found several times around."""
    for period in _returns(orbit.t, orbit.points, box):
        laps = round(orbit.period / period)
        if laps > 1 and abs(laps * period / orbit.period - 1) < 1e-3:
            once = refine_orbit(chart, orbit.points[0], orbit.period / laps)
            if once is not None and distance(once, orbit.points[0]) < 1e-4:
                return once
    return orbit
