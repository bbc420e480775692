"""Many runs of one problem, of which only the ends are kept."""

import os
from dataclasses import dataclass, replace
from itertools import count

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nullcline.engine import diagnosis
from nullcline.engine.choice import choose
from nullcline.engine.outcome import Cause
from nullcline.engine.problem import Problem
from nullcline.engine.program import Array
from nullcline.engine.progress import STATE, TIME, WORK, begin, stalled
from nullcline.engine.single import resume

_OUTCOMES = np.array([cause.outcome for cause in Cause], dtype=object)


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Where each of many runs ended, in the order of their starts."""

    final: Array
    """The last state of each run, shaped (runs, states)."""
    outcomes: NDArray[np.object_]
    """The `Outcome` of each run; `outcomes == "completed"` is a mask."""
    ends: Array
    """The time at which each run ended."""
    least: Array | None = None
    """Each state's least value after the transient, shaped like `final`, if it was asked for."""
    greatest: Array | None = None
    """Each state's greatest value, likewise."""


def solve_many(
    problem: Problem,
    starts: ArrayLike,
    *,
    parameters: ArrayLike | None = None,
    extremes_after: float | None = None,
    threads: int | None = None,
    engine: str | None = None,
) -> Ensemble:
    """Run from each row of `starts`, shaped (runs, states).

    `parameters`, shaped (runs, parameters) in the order of `problem.system.parameters`, gives each
    run its own values in place of the problem's. Nothing is compiled again for them.

    `extremes_after` is the time at which the transient ends: 0 for none, and negative in a backward
    run. It asks for `least` and `greatest`, each state's extremes from then to the end of its run,
    found between steps. They are NaN for a run that ends before that time.

    A run's result depends neither on the other runs nor on the number of threads, so a large
    ensemble can be cut into chunks in any way.
    """
    states = np.asarray(starts, dtype=float)
    progress = begin(problem, states)
    causes = np.full(len(states), Cause.ARRIVED)
    ends = np.full(len(states), float(problem.until))
    chosen = choose(engine)
    own = None if parameters is None else np.asarray(parameters, dtype=float)
    bounds = None if extremes_after is None else np.empty((2, *states.shape))

    singly = np.arange(len(states))
    if chosen == "compiled" and own is None and bounds is None:
        singly = _in_lanes(problem, progress, states, causes, ends, threads or _cores())
    for run in singly:
        posed = problem if own is None else replace(problem, parameters=own[run])
        solution = resume(posed, progress[run], states[run], chosen)
        causes[run], ends[run] = solution.cause, solution.end
        if bounds is not None:
            bounds[:, run] = solution.extremes(extremes_after or 0.0)
    extremes = () if bounds is None else bounds
    return Ensemble(progress[:, STATE:].copy(), _OUTCOMES[causes], ends, *extremes)


def _in_lanes(
    problem: Problem,
    progress: Array,
    starts: Array,
    causes: NDArray[np.int_],
    ends: Array,
    threads: int,
) -> NDArray[np.int_]:
    """Run in vector lanes, filling in causes and ends. Returns the runs that prove stiff."""
    from nullcline.engine.compiled.runner import advance_all

    is_stiff = np.zeros(len(progress), dtype=bool)
    rounds = count(1)
    advance_all(problem, progress, threads, next(rounds))
    runs = np.flatnonzero(progress[:, TIME] != problem.until)
    while len(runs):
        rows = progress[runs]
        going = ~(stalled(rows) | diagnosis.at_edge(problem, rows))
        if len(stuck := np.flatnonzero(~going)):
            found, times = diagnosis.explain(problem, rows[stuck], starts[runs[stuck]])
            hops, after = diagnosis.hop(problem, rows[stuck])
            hops &= (found == Cause.NO_RATES) & stalled(rows[stuck])
            rows[stuck[hops]], going[stuck[hops]] = after[hops], True
            over = runs[stuck[~hops]]
            causes[over], ends[over] = found[~hops], times[~hops]

        spent = going & (rows[:, WORK] >= problem.max_steps)
        causes[runs[spent]], ends[runs[spent]] = Cause.TOO_MANY_STEPS, rows[spent, TIME]
        is_stiff[runs] = going & diagnosis.stiff(problem, rows)
        progress[runs] = rows

        going &= ~spent & ~is_stiff[runs]
        runs, rows = runs[going], rows[going]
        advance_all(problem, rows, threads, next(rounds))
        progress[runs] = rows
        runs = runs[rows[:, TIME] != problem.until]
    return np.flatnonzero(is_stiff)


def _cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1
