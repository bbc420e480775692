"""SciPy's steppers: the reference for the compiled one, its fallback, and the stiff solver."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.integrate import DOP853, LSODA

from nullcline.engine.problem import NOISE_ALLOWANCE, UNDERFLOW, Problem
from nullcline.engine.program import Array
from nullcline.engine.progress import (
    DEGREE,
    STATE,
    STEP,
    TIME,
    WORK,
    Stepping,
    Stretch,
    interpolate,
    stalled,
)

_WORK_PER_STEP = 10
_STEPS_PER_STRETCH = 32
# LSODA divides by small multiples of its tolerance, which must not overflow.
_STIFF_UNDERFLOW = 1e-250

# SciPy's interpolants are refitted to the engine's polynomials at Chebyshev points.
_FRACTIONS = (1 - np.cos(np.linspace(0, np.pi, DEGREE + 1)[1:])) / 2
_FIT = np.linalg.inv(interpolate(np.eye(DEGREE), _FRACTIONS[:, None]))


def steps(problem: Problem, progress: Array) -> Stepping:
    """Advance a run by SciPy's DOP853, under the same error control as the compiled stepper."""
    solver = _start(DOP853, problem, progress, UNDERFLOW)

    def step() -> None:
        solver.atol = problem.atol + UNDERFLOW + solver.h_abs * _noise(problem, progress)
        solver.step()
        progress[STEP] = solver.h_abs

    return _stretches(solver, step, problem, progress)


def stiff_steps(problem: Problem, progress: Array) -> Stepping:
    """Advance a run by LSODA.

    Its absolute tolerance is fixed once it starts, and a floor that suits a state now would hide
    it once it is small. So only a state that is lost in rounding noise gets one, and LSODA starts
    afresh when that changes.
    """
    explicit_step = float(progress[STEP])

    def needed_floor() -> Array:
        noise = explicit_step * _noise(problem, progress)
        return np.where(noise > problem.rtol * abs(progress[STATE:]), noise, 0.0)

    def advance(floor: Array) -> Stepping:
        solver = _start(LSODA, problem, progress, floor + _STIFF_UNDERFLOW)

        def step() -> None:
            solver.step()
            progress[STEP] = solver.step_size or 0.0

        for stretch in _stretches(solver, step, problem, progress):
            yield stretch
            needed = needed_floor()
            if ((needed > 100 * floor + _STIFF_UNDERFLOW) | (floor > 1e4 * needed)).any():
                progress[STEP] = min(progress[STEP], explicit_step)
                return

    while progress[TIME] != problem.until and not stalled(progress):
        yield from advance(needed_floor())


def _noise(problem: Problem, progress: Array) -> Array:
    """The error to forgive in each state for each unit of time."""
    program, state = problem.system.noisy_program, progress[STATE:]
    noise = program.evaluate(progress[TIME], state, problem.parameters)[len(state) :]
    return NOISE_ALLOWANCE * np.where(noise < np.inf, noise, 0.0)


def _start(method: Any, problem: Problem, progress: Array, floor: Array | float) -> Any:
    return method(
        problem.rates,
        progress[TIME],
        progress[STATE:].copy(),
        problem.until,
        rtol=max(problem.rtol, 3e-14),
        atol=problem.atol + floor,
        first_step=min(progress[STEP], abs(problem.until - progress[TIME])),
        max_step=problem.longest_step,
    )


def _stretches(
    solver: Any, step: Callable[[], None], problem: Problem, progress: Array
) -> Stepping:
    while solver.status == "running" and not stalled(progress):
        taken = []
        # A failure shows in the solver's status, and the driver finds its cause.
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            for _ in range(_STEPS_PER_STRETCH):
                step()
                progress[WORK] += _WORK_PER_STEP
                if solver.status == "failed" or not np.isfinite(solver.y).all():
                    progress[STEP] = 0.0
                elif solver.t != progress[TIME]:
                    taken.append(_record(solver, progress))
                if solver.status != "running" or stalled(progress):
                    break
                if progress[WORK] >= problem.max_steps:
                    break
        if taken:
            yield Stretch(*(np.array(column) for column in zip(*taken, strict=True)))


def _record(solver: Any, progress: Array) -> tuple[float, Array, Array]:
    """Move the progress to the end of the solver's last step, and describe that step."""
    time, before = progress[TIME], progress[STATE:].copy()
    samples = solver.dense_output()(time + _FRACTIONS * (solver.t - time)).T
    lost = (before >= 0) & (solver.y < 0) & (solver.y > -1e3 * _STIFF_UNDERFLOW)
    after = np.where(lost, 0.0, solver.y)
    progress[TIME], progress[STATE:] = solver.t, after
    return solver.t, after, _FIT @ (samples - before)
