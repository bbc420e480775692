"""The periods that a model's rates have: in time, and in states that are angles."""

import math
from fractions import Fraction

import numpy as np
import sympy

from nullcline.analysis.curves import Mask
from nullcline.analysis.flow import Flow
from nullcline.engine.program import Array

_MOST_HARMONICS = 64
_SAMPLES = 64


def forcing_period(flow: Flow, points: Array) -> float | None:
    """The common period of the waves in the rates, if the rates at `points` repeat with it."""
    time = flow.system.time
    periods = []
    for rate in flow.model.valued_rates:
        for wave in rate.atoms(sympy.sin, sympy.cos, sympy.tan, sympy.Mod):
            speed = wave.args[0].diff(time)
            turn = wave.args[1] if isinstance(wave, sympy.Mod) else 2 * sympy.pi
            if speed != 0 and (turn / speed).is_number:
                periods.append(abs(float(turn / speed)))
    if not periods:
        return None
    longest = max(periods)
    ratios = (Fraction(each / longest).limit_denominator(_MOST_HARMONICS) for each in periods)
    period = longest * math.lcm(*(max(ratio.numerator, 1) for ratio in ratios))
    points = _some(points)
    times = period * (np.arange(1, len(points) + 1) * 0.618034 % 1)
    return period if _same(flow.rates(points, times), flow.rates(points, times + period)) else None


def find_angles(flow: Flow, points: Array) -> Mask:
    """Which states are angles: they stand in a sine or cosine, and a full turn changes no rate."""
    waves = [w for rate in flow.system.rates for w in rate.atoms(sympy.sin, sympy.cos, sympy.tan)]
    angles = np.array([any(wave.has(state) for wave in waves) for state in flow.system.states])
    points = _some(points)
    for axis in np.flatnonzero(angles):
        turned = points + math.tau * (np.arange(len(angles)) == axis)
        angles[axis] = _same(flow.rates(points, 0.7), flow.rates(turned, 0.7))
    return angles


def wrapped(points: Array, angles: Mask) -> Array:
    """Points with their angles brought between -π and π."""
    return np.where(angles, (points + math.pi) % math.tau - math.pi, points)


def _some(points: Array) -> Array:
    return points.take(np.linspace(0, len(points) - 1, _SAMPLES).astype(int), axis=0)


def _same(rates: Array, others: Array) -> bool:
    return bool((abs(rates - others) <= 1e-9 * abs(rates).max(axis=0)).all())
