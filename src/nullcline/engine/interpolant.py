"""The polynomial that stands for the solution within a step, at a fraction θ of it.

Its coefficients give the change since the step began: θ(c₀ + (1 − θ)(c₁ + θ(c₂ + …))). The
functions here use arithmetic alone, so they work on arrays and on values that emit machine code.
"""

from collections.abc import Callable, Sequence
from typing import Any

DEGREE = 7

_PIECES = 6
_NEWTON_STEPS = 3
_NEGLIGIBLE = 1e-240

Where = Callable[[Any, Any, Any], Any]
"""Chooses between two values by a condition."""


def change(coefficients: Sequence[Any], fraction: Any) -> Any:
    """The polynomial's value."""
    factors = fraction, 1 - fraction
    value = coefficients[-1] * factors[(len(coefficients) - 1) % 2]
    for index in reversed(range(len(coefficients) - 1)):
        value = (value + coefficients[index]) * factors[index % 2]
    return value


def derivatives(coefficients: Sequence[Any], fraction: Any) -> tuple[Any, Any]:
    """The first derivative, and half the second."""
    factors = fraction, 1 - fraction
    value = slope = bend = 0.0
    for index in reversed(range(len(coefficients))):
        inner, factor = value + coefficients[index], factors[index % 2]
        if index % 2:
            bend, slope = bend * factor - slope, slope * factor - inner
        else:
            bend, slope = bend * factor + slope, slope * factor + inner
        value = inner * factor
    return slope, bend


def reach(coefficients: Sequence[Any], middle: Any, radius: Any) -> Any:
    """A bound on how far the polynomial moves within `radius` of `middle`."""
    # No term's second derivative exceeds four times its coefficient anywhere in the step.
    bend = 2 * sum(abs(coefficient) for coefficient in coefficients[1:])
    return (abs(derivatives(coefficients, middle)[0]) + bend * radius) * radius


def extremes(coefficients: Sequence[Any], first: Any, last: Any, where: Where) -> tuple[Any, Any]:
    """The least and the greatest value between two fractions.

    A step holds well under one oscillation, so the best of a few samples is close enough for
    Newton's method to finish.
    """
    places = [first + (last - first) * (piece / _PIECES) for piece in range(_PIECES + 1)]
    samples = [change(coefficients, place) for place in places]

    def best(beats: Callable[[Any, Any], Any]) -> Any:
        place, value = places[0], samples[0]
        for other, sample in zip(places[1:], samples[1:], strict=True):
            better = beats(sample, value)
            place, value = where(better, other, place), where(better, sample, value)
        for _ in range(_NEWTON_STEPS):
            slope, bend = derivatives(coefficients, place)
            place = place - 0.5 * slope / bend
            place = where(place > first, where(place < last, place, last), first)
        polished = change(coefficients, place)
        return where(beats(polished, value), polished, value)

    return best(lambda a, b: a < b), best(lambda a, b: a > b)


def without_dip(value: Any, before: Any, after: Any, rtol: Any, where: Where) -> Any:
    """Zero in place of a dip below it that the tolerance cannot resolve: the polynomial's own."""
    slack = 100 * (rtol * (before + after) + _NEGLIGIBLE)
    return where((before >= 0) & (after >= 0) & (value < 0) & (value + slack > 0), 0.0, value)


def without_overshoot(value: Any, before: Any, travel: Any, where: Where) -> Any:
    """Zero for a state that a switch catches just below it, so that a tank ends exactly empty.

    `travel` is how far the state would go at its present speed in all the time so far.
    """
    return where((before > 0) & (value < 0) & (value + 1e-13 * (before + travel) > 0), 0.0, value)
