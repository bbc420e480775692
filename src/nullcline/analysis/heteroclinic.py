"""A run that goes round a ring of saddles, and stays longer at each on every lap."""

from itertools import pairwise

import numpy as np

from nullcline.analysis.curves import Points, runs
from nullcline.analysis.equilibria import Equilibria, Equilibrium, Kind
from nullcline.analysis.flow import Flow
from nullcline.analysis.simulation import Run

# Of each state's range.
_NEAR = 0.05
# Stays on a limit cycle that passes the saddles level off. These must keep growing by a factor.
_LAPS, _GROWTH = 3, 1.15
_STEEP_GROWTH = 1.5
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
        # The end of the run may have cut the last stay short.
        for seen in (visits, visits[:-1]):
            if ring := _ring(seen) or (_steep_ring(seen) if stretch > 1 else []):
                first = ring.index(min(ring))
                return tuple(saddles[index] for index in ring[first:] + ring[:first])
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


def _ring(visits: list[tuple[int, float]]) -> list[int]:
    """The saddles of the last laps, if each stay is longer than on the lap before."""
    for size in range(2, len(visits) // _LAPS + 1):
        last = visits[-_LAPS * size :]
        ring = [index for index, _ in last[:size]]
        pairs = zip(last, last[size:], strict=False)
        if len(set(ring)) == size and all(a == b and t > _GROWTH * s for (a, s), (b, t) in pairs):
            return ring
    return []


def _steep_ring(visits: list[tuple[int, float]]) -> list[int]:
    """The same from one closed lap, if each stay is far longer than the one before it.

    The states then become too small for floating point before there are more laps.
    """
    for size in range(3, len(visits)):
        last = visits[-size - 1 :]
        ring = [index for index, _ in last[:size]]
        closes = len(set(ring)) == size and last[-1][0] == ring[0]
        if closes and all(t > _STEEP_GROWTH * s for (_, s), (_, t) in pairwise(last)):
            return ring
    return []
