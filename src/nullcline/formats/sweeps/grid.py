"""The points of a sweep, computed on demand so that a grid of any size takes no memory."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.float64]
Indices = NDArray[np.int64]

_EXACT_INTEGERS = 2**53


@dataclass(frozen=True)
class Axis:
    """The values of one varied name: `count` evenly spaced ones, unless they are `listed`."""

    name: str
    low: float
    high: float
    count: int
    listed: tuple[float, ...] | None = None

    def at(self, indices: Indices) -> Numbers:
        if self.listed is not None:
            return np.array(self.listed)[indices]
        steps = self.count - 1
        low, high = Fraction(repr(self.low)), Fraction(repr(self.high))
        unit = math.lcm(low.denominator, high.denominator)
        if (abs(low) + abs(high) + 1) * unit * steps < _EXACT_INTEGERS:
            # One rounding only, so that 0..1:11 holds 0.3 and not 0.30000000000000004.
            whole = int(low * unit) * (steps - indices) + int(high * unit) * indices
            return whole / (unit * steps)
        shares = indices / steps
        return self.low * (1 - shares) + self.high * shares

    @property
    def values(self) -> Numbers:
        return self.at(np.arange(self.count))


@dataclass(frozen=True)
class Grid:
    """Every combination of the axes' values. Runs are numbered with the last axis fastest."""

    axes: tuple[Axis, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.count for axis in self.axes)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def points(self, runs: range) -> Numbers:
        """The varied values of some runs, shaped (runs, axes)."""
        places = np.unravel_index(np.arange(runs.start, runs.stop, runs.step), self.shape)
        return np.column_stack([a.at(p) for a, p in zip(self.axes, places, strict=True)])
