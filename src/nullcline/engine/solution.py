"""One run as a continuous function of time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nullcline.engine import interpolant
from nullcline.engine.outcome import Cause, Outcome
from nullcline.engine.problem import Problem
from nullcline.engine.program import Array
from nullcline.engine.progress import interpolate

_NEGLIGIBLE = 1e-240


@dataclass(frozen=True, eq=False)
class Curve:
    """A piecewise polynomial through the ends of the steps. Call it with times to get states."""

    problem: Problem
    t: Array
    points: Array
    coefficients: Array

    def __call__(self, times: ArrayLike) -> Array:
        wanted = np.asarray(times, dtype=float)
        if len(self.t) == 1:
            return np.tile(self.points[0], (*wanted.shape, 1))
        direction = self.problem.direction
        step = np.searchsorted(direction * self.t[1:-1], direction * wanted, side="right")
        fraction = ((wanted - self.t[step]) / (self.t[step + 1] - self.t[step]))[..., None]
        before, after = self.points[step], self.points[step + 1]
        with np.errstate(all="ignore"):
            states = before + interpolate(self.coefficients[step], fraction)
            # The last stages can overflow, or fall outside the domain, in a step that is sound.
            states = np.where(np.isfinite(states), states, before + fraction * (after - before))
            # A dip below zero that the tolerance cannot resolve is the interpolant's own.
            slack = 100 * (self.problem.rtol * np.maximum(before, after) + _NEGLIGIBLE)
        states[(before >= 0) & (after >= 0) & (states < 0) & (states > -slack)] = 0.0
        return np.asarray(np.where(fraction == 1, after, states))

    def subdivided(self, pieces: ArrayLike) -> Array:
        """The times that cut each step into equal pieces: so many for all, or a number for each."""
        widths = np.diff(self.t)
        counts = np.broadcast_to(np.asarray(pieces, dtype=int), widths.shape)
        step = np.repeat(np.arange(len(widths)), counts)
        piece = np.arange(len(step)) - (np.cumsum(counts) - counts)[step]
        return np.append(self.t[step] + widths[step] * piece / counts[step], self.t[-1])


@dataclass(frozen=True, eq=False)
class Solution:
    """A run, and why it ended."""

    curve: Curve
    reached: float
    """The last time at which the state is known."""
    end: float
    """The same as `reached`, unless the state overflows on its way to a blow-up at this time."""
    cause: Cause
    stiff_from: float | None = None
    """The time at which the stiff solver took over, if it did."""

    @property
    def outcome(self) -> Outcome:
        """How the run ended."""
        return self.cause.outcome

    @property
    def final(self) -> Array:
        """The last known state."""
        return self.curve(self.reached)

    @np.errstate(all="ignore")
    def extremes(self, since: float = 0.0) -> tuple[Array, Array]:
        """Each state's least and greatest value from a time on; NaN if the run ends before it."""
        curve, final = self.curve, self.final
        if curve.problem.direction * (self.reached - since) < 0:
            return np.full_like(final, np.nan), np.full_like(final, np.nan)
        first, last = ((time - curve.t[:-1]) / np.diff(curve.t) for time in (since, self.reached))
        steps = np.flatnonzero((first < 1) & (last > 0))
        coefficients = list(curve.coefficients[steps].swapaxes(0, 1))
        ends = first[steps, None].clip(0, 1), last[steps, None].clip(0, 1)
        low, high = curve.points[steps] + interpolant.extremes(coefficients, *ends, np.where)
        return np.fmin.reduce([final, *low]), np.fmax.reduce([final, *high])

    def outline(self, least: int = 400, most: int = 100_000) -> Array:
        """Times from 0 to `reached`, close enough together to draw the run with straight lines."""
        if self.reached == 0:
            return np.zeros(1)
        widths = np.minimum(np.diff(self.curve.t) / self.reached, 1)
        each = np.clip(most // len(widths), 1, 6)
        times = self.curve.subdivided(np.maximum(each, np.ceil(least * widths)))
        times = times[abs(times) < abs(self.reached)]
        return np.append(times[:: max(1, len(times) // most)], self.reached)
