"""The bifurcations of a cycle, where its Floquet multipliers cross the unit circle."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from nullcline.analysis.bifurcation.arclength import zero_between
from nullcline.analysis.bifurcation.collocation import Cycle
from nullcline.analysis.bifurcation.entries import NEUTRAL, Entry, outside
from nullcline.analysis.bifurcation.results import Event

# Below this slope, the parameter's turns are lost in the error of the mesh.
_UPRIGHT = 1e-6


def _through(target: float) -> Callable[[Cycle], float]:
    """A test whose sign changes when a real multiplier passes the target."""
    return lambda c: float(np.prod((c.multipliers - target) / (1 + np.abs(c.multipliers))).real)


def cycle_events(
    before: Cycle, after: Cycle, at: Callable[[float], Cycle | None], length: float
) -> tuple[list[Entry], bool]:
    """The special cycles within a step, and whether the branch ends at the last of them."""
    planar = len(after.multipliers) == 1
    upright = max(abs(before.slope), abs(after.slope)) < _UPRIGHT
    turns = before.slope * after.slope < 0
    found: list[tuple[float, Entry]] = []

    def locate(test: Callable[[Cycle], float]) -> tuple[float, Cycle]:
        tried = {0.0: before, length: after}

        def value(place: float) -> float:
            if place not in tried and (cycle := at(place)):
                tried[place] = cycle
            return test(tried[place]) if place in tried else np.nan

        place = zero_between(value, 0.0, length, 1e-7 * length)
        if place in tried:
            return place, tried[place]
        # Newton's method is singular at a branch point, so its neighbors stand in for it.
        for shift in (-0.03, 0.03):
            value(float(np.clip(place + shift * length, 0.0, length)))
        near, other = (tried[own] for own in sorted(tried, key=lambda own: abs(own - place))[:2])
        part = np.clip(np.nan_to_num(np.divide(test(near), test(near) - test(other))), -1, 1)
        vector = near.loop.vector.copy()
        vector[-2:] += part * (other.loop.vector[-2:] - vector[-2:])
        return place, replace(near, loop=near.loop.moved(vector))

    def changes(test: Callable[[Cycle], float]) -> bool:
        values = test(before), test(after)
        return values[0] * values[1] < 0 and max(map(abs, values)) > NEUTRAL

    if upright and not planar:
        return [], False
    fold = Event.CYCLE_FOLD if turns or upright else Event.BRANCH
    for target, kind in ((1.0, fold), (-1.0, Event.PERIOD_DOUBLING)):
        spot = locate(_through(target)) if changes(_through(target)) else None
        if spot and (planar or np.abs(spot[1].multipliers - target).min() < 0.05):
            found.append((spot[0], Entry.of(spot[1], kind)))
    fewer, more = sorted(map(outside, (before, after)))
    if more - fewer >= 2:
        spot = locate(lambda cycle: np.log(abs(cycle.multipliers[more - 1])))
        critical = spot[1].multipliers[more - 1]
        if abs(critical.imag) > 1e-4 and abs(abs(critical) - 1) < 1e-3:
            found.append((spot[0], Entry.of(spot[1], Event.TORUS)))
    events = [entry for _, entry in sorted(found, key=lambda pair: pair[0])]
    # A branch that turns back with no multiplier passing 1 has met the branch that it comes from.
    if turns and not planar and not changes(_through(1.0)):
        spot = locate(lambda cycle: cycle.slope)
        if np.abs(spot[1].multipliers - 1).min() < 0.05:
            junction = replace(Entry.of(spot[1], Event.BRANCH), cycle=None)
            return [*(e for place, e in found if place < spot[0]), junction], True
    return events, False
