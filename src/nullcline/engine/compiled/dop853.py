"""One adaptive step of DOP853, for any number of lanes."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from operator import add
from typing import NamedTuple

from nullcline.engine.compiled import tableau
from nullcline.engine.compiled.values import Value
from nullcline.engine.problem import NOISE_ALLOWANCE, UNDERFLOW

Vector = Sequence[Value]


class Field(NamedTuple):
    """The right-hand side, as functions of time and state."""

    rates: Callable[[Value, Vector], Vector]
    rates_and_noise: Callable[[Value, Vector], Vector]


class Step:
    """An attempt to go from `state` at `time` to `time + length`."""

    def __init__(self, field: Field, time: Value, state: Vector, length: Value) -> None:
        self._field, self._time, self._before, self._length = field, time, state, length
        # The first stage is not carried over from the last step. Without dense output that
        # costs nothing, and a lane can then take up a new run with no special first step.
        both = field.rates_and_noise(time, state)
        self._stages, self._noise = [both[: len(state)]], both[len(state) :]
        self._add_stages(tableau.STAGES)
        self.after = [
            _flush(old, new) for old, new in zip(state, self._point(tableau.STAGES), strict=True)
        ]

    def _slope(self, weights: Mapping[int, float]) -> Vector:
        return [
            reduce(add, (weight * self._stages[stage][index] for stage, weight in weights.items()))
            for index in range(len(self._before))
        ]

    def _point(self, stage: int) -> Vector:
        slope = self._slope(tableau.WEIGHTS[stage])
        return [old + self._length * rate for old, rate in zip(self._before, slope, strict=True)]

    def _add_stages(self, total: int) -> None:
        for stage in range(len(self._stages), total):
            time = self._time + tableau.NODES[stage] * self._length
            self._stages.append(self._field.rates(time, self._point(stage)))

    def error(self, rtol: Value, atol: Value) -> Value:
        """The estimated error as a multiple of the tolerance; NaN if anything is not finite."""
        length = abs(self._length)
        weights = []
        for old, new, noise in zip(self._before, self.after, self._noise, strict=True):
            forgiven = NOISE_ALLOWANCE * length * (noise < math.inf).select(noise, 0.0)
            tolerance = atol + UNDERFLOW + forgiven + rtol * abs(old).at_least(abs(new))
            weights.append((abs(new) < math.inf).select(1 / tolerance, math.nan))

        def squared_norm(row: Mapping[int, float]) -> Value:
            slope = self._slope(row)
            scaled = [length * rate * weight for rate, weight in zip(slope, weights, strict=True)]
            total: Value = reduce(add, (part * part for part in scaled))
            return total

        # The two estimates, of orders 5 and 3, combine into one that shrinks like length^8.
        fifth, third = squared_norm(tableau.ERROR_5), squared_norm(tableau.ERROR_3)
        blend = (fifth + 0.01 * third) * len(weights) + UNDERFLOW
        return (blend < math.inf).select(fifth / blend.sqrt(), math.nan)

    def interpolant(self) -> list[Vector]:
        """The coefficients of the dense output, in the form that `interpolate` takes."""
        self._add_stages(len(tableau.NODES))
        length = self._length
        change = [new - old for old, new in zip(self._before, self.after, strict=True)]
        ends = list(zip(change, self._stages[0], self._stages[tableau.STAGES], strict=True))
        return [
            change,
            [length * first - total for total, first, _ in ends],
            [2 * total - length * (first + last) for total, first, last in ends],
            *([length * rate for rate in self._slope(row)] for row in tableau.DENSE),
        ]


def growth(error: Value) -> Value:
    """The factor by which to change the step after an attempt with this error."""
    return (0.9 / error.sqrt().sqrt().sqrt()).at_least(0.2).at_most(10.0)


def _flush(old: Value, new: Value) -> Value:
    """Zero for a state that underflows, where the tolerance no longer guards its sign."""
    lost = (old >= 0.0) & (new < 0.0) & (new > -1e10 * UNDERFLOW)
    return (lost | (abs(new) < 1e-5 * UNDERFLOW)).select(0.0, new)
