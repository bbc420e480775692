"""What a stepper and its driver tell each other."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from nullcline.engine.problem import SHORTEST_STEP, UNDERFLOW, Problem
from nullcline.engine.program import Array

# A run's progress is one row of floats, which compiled code updates in place: the time, the
# length of the next step, the work done so far, and from STATE on, the state.
TIME, STEP, WORK, STATE = range(4)

DEGREE = 7
"""The degree of the polynomial that stands for the solution within a step."""


class Stretch(NamedTuple):
    """Consecutive accepted steps."""

    t: Array
    """The time at the end of each step."""
    points: Array
    """The state at the end of each step."""
    coefficients: Array
    """The interpolants, shaped (steps, DEGREE, states); see `interpolate`."""


Stepping = Generator[Stretch, None, None]
"""A stepper at work. It updates a row of progress, and ends when the run arrives or stalls."""


def begin(problem: Problem, starts: Array) -> Array:
    """A row of progress for each start."""
    progress = np.zeros((len(starts), STATE + starts.shape[1]))
    progress[:, STEP] = problem.first_step
    progress[:, STATE:] = starts
    return progress


def stalled(progress: Array) -> np.typing.NDArray[np.bool_]:
    """Whether the next step is too short to move the time."""
    return np.asarray(progress[..., STEP] < SHORTEST_STEP * abs(progress[..., TIME]) + UNDERFLOW)


def interpolate(coefficients: Array, fraction: Array) -> Array:
    """The change since a step began, at a fraction θ of it: θ(c₀ + (1 − θ)(c₁ + θ(c₂ + …)))."""
    change = np.zeros(1)
    for index in reversed(range(DEGREE)):
        change = (change + coefficients[..., index, :]) * (1 - fraction if index % 2 else fraction)
    return change
