"""Where states and parameters may lie."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import sympy

from nullcline.algebra.budget import OutOfTime, overtime, share, time_limit
from nullcline.algebra.inequalities import plain_sign
from nullcline.algebra.polynomials import is_small
from nullcline.algebra.signs import possible, proves
from nullcline.algebra.zero_sets import is_undefined, substituted
from nullcline.analysis.values import known_values
from nullcline.model.model import Model


@dataclass(frozen=True)
class Domain:
    """The states that count: those in `nonnegative` are at least zero, and `assumed` holds.

    `kept` says that the flow provably keeps all states non-negative.
    """

    nonnegative: tuple[str, ...]
    assumed: tuple[sympy.Basic, ...]
    reason: str
    kept: bool

    @property
    def conditions(self) -> tuple[sympy.Basic, ...]:
        """Everything that holds in the domain."""
        return (*(sympy.Symbol(name) >= 0 for name in self.nonnegative), *self.assumed)


def parameter_conditions(model: Model, more: Iterable[str] = ()) -> tuple[sympy.Basic, ...]:
    """What holds of the parameters that have no value: positive, unless assumed otherwise.

    `more` names others, which occur in no rate or start.
    """
    values, states = known_values(model), set(model.variables)
    assumed = [a.xreplace(values) for a in model.assumptions if not a.free_symbols & states]
    assumed = [a for a in assumed if a.free_symbols]
    positive = []
    for name in (*model.missing, *more):
        symbol = model.symbol(name)
        own = [a for a in assumed if a.free_symbols == {symbol}]
        if name not in model.real_names and not _admits_negative(symbol, own):
            may_vanish = {symbol >= 0, sympy.Le(0, symbol)} & set(own)
            positive.append(symbol >= 0 if may_vanish else symbol > 0)
    return (*positive, *assumed)


def general_conditions(model: Model) -> tuple[sympy.Basic, ...]:
    """What holds of the parameters when all vary. The model's own values always meet it."""
    zeros = [model.symbol(name) for name, value in model.values.items() if value.is_zero]
    weaker = {p > 0: p >= 0 for p in zeros}
    # An assumption `p > 0` of the user's own repeats the default, and so stays in the result.
    return tuple(weaker.pop(c, c) for c in parameter_conditions(model.without_values()))


def _admits_negative(symbol: sympy.Symbol, assumptions: list[sympy.Basic]) -> bool:
    """Whether assumptions speak of negative values. `p < 1` does not; `p > -1` and `p < 0` do."""
    if not assumptions or set(assumptions) <= {symbol >= 0, symbol > 0}:
        return False
    # What a model means must not depend on how much of the budget is left.
    with overtime():
        if possible([*assumptions, symbol > 0]) is False:
            return True
        bounded_below = possible([*assumptions, symbol < -(10**30)]) is False
        return bounded_below and possible([*assumptions, symbol < 0]) is not False


def find_domain(model: Model) -> Domain:
    """The non-negative orthant if the flow provably keeps it and nothing in the model leaves it.

    Otherwise it is the whole space, less what the model's assumptions exclude.
    """
    values, states = known_values(model), set(model.variables)
    stated = [
        a.xreplace(values)
        for a in model.assumptions
        if a.free_symbols & states and not isinstance(a, sympy.Eq)
    ]
    with time_limit(None), share(0.3):
        try:
            obstacle = _obstacle(model, values, stated)
        except OutOfTime:
            obstacle = "there was no time to prove that the states stay non-negative"
    if obstacle is None:
        nonnegative, reason = model.states, "no state can cross zero"
    else:
        own = {x: [a for a in stated if a.free_symbols == {x}] for x in model.variables}
        nonnegative = tuple(x.name for x, given in own.items() if _assumed_nonnegative(x, given))
        reason = "the model assumes so" if nonnegative == model.states else obstacle
    plain = [form for name in nonnegative for form in _at_least_zero(model.symbol(name))]
    assumed = tuple(a for a in stated if a not in plain)
    return Domain(nonnegative, assumed, reason, kept=obstacle is None)


def _assumed_nonnegative(state: sympy.Symbol, assumptions: list[sympy.Basic]) -> bool:
    if any(a in _at_least_zero(state) for a in assumptions):
        return True
    try:
        return bool(assumptions) and proves(state >= 0, assumptions)
    except OutOfTime:
        return False


def _at_least_zero(symbol: sympy.Symbol) -> tuple[sympy.Basic, sympy.Basic]:
    return sympy.Ge(symbol, 0), sympy.Le(0, symbol)


def _obstacle(
    model: Model, values: Mapping[sympy.Symbol, sympy.Expr], stated: list[sympy.Basic]
) -> str | None:
    """Why the domain is not the orthant, or None if it is."""
    for name, state in zip(model.states, model.variables, strict=True):
        own = [a for a in stated if a.free_symbols == {state}]
        if name in model.real_names or _admits_negative(state, own):
            return f"the model assumes that {name} may be negative"
        if model.start.get(name, sympy.S.Zero).xreplace(values).is_negative:
            return f"{name} starts below zero"
        if name in model.views and model.views[name][0] < 0:
            return f"the view holds negative values of {name}"
    given = [*parameter_conditions(model), model.symbol(model.time) >= 0]
    given += [state >= 0 for state in model.variables]
    for state, rate in zip(model.variables, model.rates, strict=True):
        crosses = _crosses_zero(state, rate.xreplace(values), given)
        if crosses:
            return f"{state} can become negative"
        if crosses is None:
            return f"nothing proves that {state} stays non-negative"
    return None


def _crosses_zero(state: sympy.Symbol, rate: sympy.Expr, given: list[sympy.Basic]) -> bool | None:
    """Whether the rate is negative somewhere on the state's face; None if that is not decided."""
    # x log x tends to zero with x, and a state under a logarithm cannot pass zero anyway.
    logs = {
        part: sympy.Dummy()
        for part in rate.atoms(sympy.log)
        if is_undefined(part.xreplace({state: sympy.S.Zero}))
    }
    (on_edge,) = substituted([rate.xreplace(logs)], {state: sympy.S.Zero}) or [sympy.nan]
    if on_edge == 0:
        return False
    if is_undefined(on_edge) or not is_small([on_edge]):
        return None
    try:
        if plain_sign(on_edge, given) in (0, 1):
            return False
    except ZeroDivisionError:
        return None
    relevant = [c for c in given if c.free_symbols & on_edge.free_symbols]
    return possible([on_edge < 0, *relevant])
