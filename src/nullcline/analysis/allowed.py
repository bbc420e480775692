"""The values of the parameters that a claim "for all parameters" has to cover."""

from collections.abc import Iterable
from dataclasses import replace

import sympy

from nullcline.analysis.domain import parameter_conditions
from nullcline.model.model import Model


def freed(model: Model, names: Iterable[str] | None = None) -> Model:
    """The model without these values, or all. A negative one is real even if it has assumptions."""
    bare = model.without_values(names)
    negative = {n for n, value in model.values.items() if value.is_negative} - bare.values.keys()
    return replace(bare, real_names=bare.real_names | negative)


def allowed_values(model: Model) -> tuple[sympy.Basic, ...]:
    """What holds of the parameters that have no value. `assume p >= 0` lets p be zero."""
    given = parameter_conditions(model)
    symbols = map(model.symbol, model.missing)
    return _with_zero(given, [p for p in symbols if {p >= 0, sympy.Le(0, p)} & set(given)])


def general_conditions(model: Model) -> tuple[sympy.Basic, ...]:
    """What holds of the parameters when all vary. The model's own values always meet it."""
    zeros = [model.symbol(name) for name, value in model.values.items() if value.is_zero]
    return _with_zero(allowed_values(freed(model)), zeros)


def _with_zero(
    given: tuple[sympy.Basic, ...], symbols: list[sympy.Symbol]
) -> tuple[sympy.Basic, ...]:
    weaker = {p > 0: p >= 0 for p in symbols}
    # An assumption `p > 0` of the user's own repeats the default, and so stays in the result.
    return tuple(weaker.pop(condition, condition) for condition in given)
