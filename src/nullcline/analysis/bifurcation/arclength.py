"""Pseudo-arclength continuation of a curve that is given by a few equations."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nullcline.algebra.budget import checkpoint
from nullcline.analysis.curves import Mask
from nullcline.engine.program import Array

LONGEST_STEP = 0.03
_SHORTEST_STEP = 1e-9
_SHARPEST_TURN = 0.15
# A turn that is still sharp over so short a step is a corner of the rates.
_CORNER = 1e-7
_ITERATIONS = 8


@dataclass(frozen=True, eq=False)
class Node:
    """A point of the curve, with a tangent of length one in the local `units`."""

    point: Array
    tangent: Array
    units: Array
    slopes: Array

    def reversed(self) -> "Node":
        return Node(self.point, -self.tangent, self.units, self.slopes)


@dataclass(frozen=True, eq=False)
class Path:
    """The zeros of `equations`, which gives values and derivatives, in the `moving` coordinates.

    Only the equations in `rows` count. They may be more than the curve needs, if they agree.
    """

    equations: Callable[[Array], tuple[Array, Array]]
    units: Callable[[Array], Array]
    moving: Mask
    rows: Mask

    def _solve(self, slopes: Array, units: Array, normal: Array, right: Array) -> Array:
        matrix = np.vstack([slopes[self.rows], normal / units**2])[:, self.moving]
        matrix = matrix * units[self.moving]
        change = np.full(len(units), np.nan)
        if np.isfinite(matrix).all() and np.isfinite(right).all():
            with suppress(np.linalg.LinAlgError):
                square = matrix.shape[0] == matrix.shape[1]
                found = (
                    np.linalg.solve(matrix, right) if square else np.linalg.lstsq(matrix, right)[0]
                )
                change[:] = 0.0
                change[self.moving] = found
        return change

    def correct(self, guess: Array, normal: Array, heading: Array | None = None) -> Node | None:
        """The point of the curve in the plane through `guess`, with its tangent along `heading`."""
        point, units = guess, self.units(guess)
        for _ in range(_ITERATIONS):
            values, slopes = self.equations(point)
            change = self._solve(slopes, units, normal, np.append(values[self.rows], 0.0))
            size = np.abs(change).max()
            if not size < 1:
                return None
            point = point - change * units
            if size < 1e-10:
                # Equations that do not agree still have a least-squares solution.
                if self.rows.sum() >= self.moving.sum() and np.abs(values).max() > 1e-8:
                    return None
                last = np.append(np.zeros(self.rows.sum()), 1.0)
                tangent = self._solve(slopes, units, normal if heading is None else heading, last)
                length = np.linalg.norm(tangent)
                return Node(point, tangent * units / length, units, slopes) if length > 0 else None
        return None

    def begin(self, point: Array) -> Node | None:
        """The node nearest to a point that is almost on the curve."""
        units, slopes = self.units(point), self.equations(point)[1]
        matrix = (slopes * units)[self.rows][:, self.moving]
        if not np.isfinite(matrix).all():
            return None
        if len(matrix) < self.moving.sum():
            matrix = matrix / np.maximum(np.abs(matrix).max(axis=1, keepdims=True), 1e-300)
        tangent = np.zeros(len(point))
        tangent[self.moving] = np.linalg.svd(matrix)[2][-1] if len(matrix) else 1.0
        return self.correct(point, tangent * units)

    def step(self, node: Node, length: float) -> tuple["Arc", float] | None:
        """An arc of at most this length, and the length to try next. None if there is no way on."""
        while length > _SHORTEST_STEP:
            checkpoint()
            guess = node.point + length * node.tangent
            if (found := self.correct(guess, node.tangent)) is not None:
                old, new = node.tangent / node.units, found.tangent / node.units
                turn = float(np.linalg.norm(old - new / np.linalg.norm(new)))
                miss = float(np.linalg.norm((found.point - guess) / node.units)) / length
                if max(turn, 2 * miss) < _SHARPEST_TURN or (length < _CORNER and miss < 100):
                    growth = min(2.0, 0.6 * _SHARPEST_TURN / max(turn, 1e-9))
                    return Arc(self, node, found), min(LONGEST_STEP, length * max(growth, 0.5))
            length /= 2.5
        return None


@dataclass(frozen=True, eq=False)
class Arc:
    """The curve between two nodes, as a function of a fraction from 0 to 1."""

    path: Path
    first: Node
    last: Node

    @cached_property
    def chord(self) -> Array:
        return self.last.point - self.first.point

    @cached_property
    def length(self) -> float:
        return float(np.linalg.norm(self.chord / self.first.units))

    def sketch(self, fraction: float) -> Array:
        """Hermite's cubic, which stays on this curve even where another one crosses it."""
        early, late = (self.length * n.tangent - self.chord for n in (self.first, self.last))
        bulge = (1 - fraction) * early - fraction * late
        return self.first.point + fraction * (self.chord + (1 - fraction) * bulge)

    def at(self, fraction: float) -> Node:
        if fraction in (0, 1):
            return self.last if fraction else self.first
        guess, units = self.sketch(fraction), self.first.units
        found = self.path.correct(guess, self.chord / self.length)
        if found and np.linalg.norm((found.point - guess) / units) < 0.02 * self.length:
            return found
        tangent = (1 - fraction) * self.first.tangent + fraction * self.last.tangent
        return Node(guess, tangent, units, self.path.equations(guess)[1])

    def root(self, test: Callable[[Node], float], low: float = 0.0, high: float = 1.0) -> float:
        """The fraction at which a test changes sign."""
        return zero_between(lambda fraction: test(self.at(fraction)), low, high)


def zero_between(
    function: Callable[[float], float], low: float, high: float, tolerance: float = 1e-11
) -> float:
    """Where a function changes sign, by the Illinois method.

    SciPy's root finders would take longer to import than a whole diagram takes to compute.
    """
    old, new = function(low), function(high)
    if not old * new < 0:
        return low if abs(old) < abs(new) else high
    for turn in range(80):
        part = new / (new - old) if turn % 4 < 3 or turn < 7 else 0.5
        middle = high - part * (high - low)
        value = function(middle)
        if not abs(value) > 0:
            return middle
        low, old = (high, new) if value * new < 0 else (low, old / 2)
        high, new = middle, value
        if abs(high - low) < tolerance:
            break
    return high
