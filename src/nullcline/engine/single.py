"""One run, with dense output and a stop condition."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from nullcline.engine import diagnosis
from nullcline.engine.choice import Engine, choose, stepping
from nullcline.engine.diagnosis import Mask
from nullcline.engine.outcome import Cause
from nullcline.engine.problem import Problem
from nullcline.engine.program import Array
from nullcline.engine.progress import DEGREE, STATE, STEP, TIME, WORK, Stretch, begin, stalled
from nullcline.engine.solution import Curve, Solution

Condition = Callable[[Array, Array], Mask]
"""Whether to stop, for times shaped (m,) and states shaped (m, n)."""

_CHECKS_PER_STEP = 8
_MOST_STORED_NUMBERS = 50_000_000


def solve(
    problem: Problem, start: ArrayLike, *, stop: Condition | None = None, engine: str | None = None
) -> Solution:
    """Run from `start` until the problem's end, or the first time at which `stop` holds."""
    state = np.asarray(start, dtype=float)
    return resume(problem, begin(problem, state[None])[0], state, choose(engine), stop)


def resume(
    problem: Problem, progress: Array, start: Array, engine: Engine, stop: Condition | None = None
) -> Solution:
    """Carry on, from its row of progress, a run that began at `start`."""
    rows = progress[None]
    track = _Track(problem, progress, stop)
    stiff, stiff_from, explicit_until = False, None, 0.0
    stepper = None
    cause, end = None, None

    while cause is None:
        if track.stopped_at is not None:
            cause = Cause.CONDITION
        elif progress[TIME] == problem.until:
            cause = Cause.ARRIVED
        elif stiff and stalled(progress):
            # Only the explicit stepper stalls close enough to the trouble to tell what it is.
            stiff, stepper, explicit_until = False, None, progress[WORK] + diagnosis.PATIENCE
            progress[STEP] = problem.first_step
        elif stalled(progress) or diagnosis.at_edge(problem, rows)[0]:
            (found,), (time,) = diagnosis.explain(problem, rows, start[None])
            (possible,), (after,) = diagnosis.hop(problem, rows)
            if found == Cause.NO_RATES and possible and stalled(progress):
                track.extend(_straight(progress, after))
                progress[:], stepper = after, None
            else:
                cause, end = Cause(found), float(time)
        elif progress[WORK] >= problem.max_steps or track.stored > _MOST_STORED_NUMBERS:
            cause = Cause.TOO_MANY_STEPS
        else:
            if not stiff and progress[WORK] >= explicit_until and diagnosis.stiff(problem, rows)[0]:
                stiff, stepper, stiff_from = True, None, stiff_from or float(progress[TIME])
            stepper = stepper or stepping(engine, problem, progress, stiff=stiff)
            if (stretch := next(stepper, None)) is not None:
                track.extend(stretch)

    reached = float(progress[TIME]) if track.stopped_at is None else track.stopped_at
    return Solution(track.curve(), reached, reached if end is None else end, cause, stiff_from)


def _straight(before: Array, after: Array) -> Stretch:
    """A single step along the straight line between two rows of progress."""
    coefficients = np.zeros((1, DEGREE, len(before) - STATE))
    coefficients[0, 0] = after[STATE:] - before[STATE:]
    return Stretch(after[None, TIME], after[None, STATE:], coefficients)


class _Track:
    """The steps of a run so far, watched for its stop condition."""

    def __init__(self, problem: Problem, progress: Array, stop: Condition | None) -> None:
        self._problem, self._stop = problem, stop
        self._t, self._points = [progress[None, TIME].copy()], [progress[None, STATE:].copy()]
        self._coefficients = [np.empty((0, DEGREE, len(progress) - STATE))]
        self.stored = 0
        self.stopped_at: float | None = None
        if stop and stop(self._t[0], self._points[0])[0]:
            self.stopped_at = float(progress[TIME])

    def extend(self, stretch: Stretch) -> None:
        if self._stop:
            t = np.concatenate([self._t[-1][-1:], stretch.t])
            points = np.concatenate([self._points[-1][-1:], stretch.points])
            latest = Curve(self._problem, t, points, stretch.coefficients)
            self.stopped_at = _first_time(self._stop, latest)
        self._t.append(stretch.t)
        self._points.append(stretch.points)
        self._coefficients.append(stretch.coefficients)
        self.stored += stretch.coefficients.size

    def curve(self) -> Curve:
        columns = self._t, self._points, self._coefficients
        return Curve(self._problem, *(np.concatenate(column) for column in columns))


def _first_time(condition: Condition, curve: Curve) -> float | None:
    """When a condition that is false at the curve's beginning first holds, if it does."""
    times = curve.subdivided(_CHECKS_PER_STEP)
    holds = condition(times, curve(times))
    if not holds.any():
        return None
    # Each pass narrows the bracket 256 times, so six reach the resolution of a float.
    for _ in range(6):
        first = max(1, int(holds.argmax()))
        times = np.linspace(times[first - 1], times[first], 257)
        holds = condition(times, curve(times))
    return float(times[holds.argmax()])
