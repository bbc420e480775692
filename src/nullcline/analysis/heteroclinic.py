"""A run that goes round a ring of saddles, and stays longer at each on every lap."""

from itertools import pairwise

import numpy as np

from nullcline.analysis.curves import Points, runs
from nullcline.analysis.equilibria import Equilibria, Equilibrium, Kind
from nullcline.analysis.flow import Flow
from nullcline.analysis.simulation import Run

# Of each state's range.
_NEAR = 0.05
# Stays on a limit cycle that passes the saddles level off. These must grow by a factor for some
# laps. Fast growth must do with fewer, since the states soon become too small for floating point.
_LAPS_AND_GROWTH = ((3, 1.15), (2, 3.0))
_STRETCHES = (1, 8)


def approached_saddles(run: Run, equilibria: Equilibria) -> tuple[Equilibrium, ...]:
    """The saddles of the heteroclinic cycle that a run nears, in order; none if it nears none."""
    saddles = [e for e in equilibria.feasible if e.kind is Kind.SADDLE]
    if len(saddles) < 2:
        return ()
    flow = Flow(run.model)
    start = [run.values[name][0] for name in run.model.states]
    for stretch in _STRETCHES:
        path = flow.trajectory(start, stretch * run.end, max_steps=50_000)
        visits = _visits(path.t, path.points, saddles)
        if len({index for index, _ in visits}) < 2:
            break
        for laps, growth in _LAPS_AND_GROWTH[: 1 + (stretch > 1)]:
            # The end of the run may have cut the last stay short.
            if ring := _ring(visits, laps, growth) or _ring(visits[:-1], laps, growth):
                return tuple(saddles[index] for index in ring)
    return ()


def _visits(times: Points, points: Points, saddles: list[Equilibrium]) -> list[tuple[int, float]]:
    """Each stay beside a saddle, as the saddle's index and the length of the stay."""
    size = np.ptp(points, axis=0)
    size = np.maximum(size, 1e-6 * size.max(initial=0) + 1e-300)
    stays = []
    for index, saddle in enumerate(saddles):
        near = (np.abs(points - saddle.point) < _NEAR * size).all(axis=1)
        stays += [(a, index, times[b - 1] - times[a]) for a, b in runs(near)]
    return [(index, float(length)) for _, index, length in sorted(stays)]


def _ring(visits: list[tuple[int, float]], count: int, growth: float) -> list[int]:
    for size in range(2, len(visits) // count + 1):
        last = visits[-count * size :]
        laps = [last[k : k + size] for k in range(0, len(last), size)]
        ring = [index for index, _ in laps[0]]
        pairs = [pair for one, other in pairwise(laps) for pair in zip(one, other, strict=True)]
        if len(set(ring)) == size and all(a == b and t > growth * s for (a, s), (b, t) in pairs):
            first = ring.index(min(ring))
            return ring[first:] + ring[:first]
    return []
