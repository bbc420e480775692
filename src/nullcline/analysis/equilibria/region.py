"""The box in which equilibria are sought when the whole space cannot be searched."""

import math

import sympy

from nullcline.analysis.domain import Domain
from nullcline.model.calculus import derivative
from nullcline.model.model import Model

PERIODIC = (sympy.sin, sympy.cos, sympy.tan, sympy.cot, sympy.sec, sympy.csc, sympy.Mod)
_LARGEST_DECADE = 12
# A little more than a period to each side, so that no multiple of π lies on the edge.
_ANGLE = 7.0


def search_region(model: Model, domain: Domain, wide: bool) -> dict[str, tuple[float, float]]:
    """The model's views. A state without one gets a range beyond the model's own numbers.

    A `wide` range is far beyond them, for which bisection pays only the logarithm of its size.
    An angle gets one period to each side of zero.
    """
    values = model.require_values()
    formulas = [*model.valued_rates, *(value.xreplace(values) for value in model.start.values())]
    numbers = {abs(n) for f in formulas for n in f.atoms(sympy.Rational) if n != 0} | {sympy.S.One}
    decades = [math.log10(n.p) - math.log10(n.q) for n in numbers]
    spread = math.ceil(max(decades) - min(decades)) + 1
    reach = 10.0 ** min(_LARGEST_DECADE, max(6, 2 * spread) if wide else spread)
    waves = [part.args[0] for rate in model.valued_rates for part in rate.atoms(*PERIODIC)]
    region = {}
    for name, state in zip(model.states, model.variables, strict=True):
        slopes = [derivative(wave, state) for wave in waves if wave.has(state)]
        speeds = [abs(float(s)) if s.is_number and s != 0 else 1.0 for s in slopes]
        high = float(f"{_ANGLE / min(speeds):.2g}") if speeds else reach
        low, high = model.views.get(name, (0 if name in domain.nonnegative else -high, high))
        region[name] = (float(low), float(high))
    return region
