"""A model from SymPy's equations or rates."""

from collections.abc import Iterable, Mapping

import sympy
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import BooleanAtom

from nullcline.model.errors import InputError
from nullcline.model.formulas.functions import SYMPY_FUNCTIONS
from nullcline.model.model import Model
from nullcline.model.numbers import Amount, exact

_KNOWN = (
    *SYMPY_FUNCTIONS.values(),
    *(sympy.Add, sympy.Mul, sympy.Pow, sympy.Symbol, sympy.Rational, sympy.NumberSymbol),
    *(sympy.Piecewise, sympy.Tuple, sympy.Rel, sympy.And, sympy.Or, sympy.Not, BooleanAtom),
)


def from_sympy(
    equations: "Mapping[str | sympy.Expr, sympy.Expr] | Iterable[sympy.Eq] | sympy.Eq",
    *,
    values: "Mapping[str | sympy.Expr, Amount] | None" = None,
    start: "Mapping[str | sympy.Expr, Amount] | None" = None,
    time: "str | sympy.Symbol" = "t",
) -> Model:
    """A model from rates by state, {x: r*x}, or from equations, [Eq(x(t).diff(t), r*x(t))].

    An equation may be of any order, and must be linear in its highest derivative. A parameter
    whose symbol is made real, negative, nonpositive or nonnegative is assumed to be so.
    """
    if isinstance(equations, Mapping):
        given = {state: _expression(rate) for state, rate in equations.items()}
        applied = [state for state in given if isinstance(state, AppliedUndef)]
        time = _time(applied) if applied else str(time)
        states = {_name(state) for state in given}
        rates = {_name(state): _plain(rate, states, time) for state, rate in given.items()}
    else:
        time, rates = _solved([equations] if isinstance(equations, sympy.Basic) else equations)
    if time in rates:
        raise InputError(f"{time} cannot be both time and a state.", "Name time with time=.")
    symbols = {symbol for rate in rates.values() for symbol in rate.free_symbols}
    signed = [s for s in symbols if s.is_real and not s.is_positive and s.name not in rates]
    signs = {s.name: _sign(s) for s in sorted(signed, key=str) if s.name != time}
    return Model.from_rates(
        rates,
        time=time,
        values={_name(name): value for name, value in (values or {}).items()},
        start={_name(state): value for state, value in (start or {}).items()},
        assumptions=[sign for sign in signs.values() if sign is not None],
        real_names=[name for name, sign in signs.items() if sign is None],
    )


def _sign(symbol: sympy.Symbol) -> sympy.Rel | None:
    """What a real symbol that need not be positive says of its sign."""
    plain = sympy.Symbol(symbol.name)
    if symbol.is_nonpositive:
        return plain < 0 if symbol.is_negative else plain <= 0
    return plain >= 0 if symbol.is_nonnegative else None


def _solved(equations: Iterable[sympy.Basic]) -> tuple[str, dict[str, sympy.Expr]]:
    zeros = [_expression(e.lhs - e.rhs if isinstance(e, sympy.Eq) else e) for e in equations]
    derivatives = [sorted(zero.atoms(sympy.Derivative), key=str) for zero in zeros]
    if not zeros or not all(derivatives):
        raise InputError(
            "Every equation needs a derivative; algebraic rules are not supported.",
            "Write Eq(x(t).diff(t), …), or give the rates as {x: …}.",
        )
    everything = [derivative for row in derivatives for derivative in row]
    time = _time([derivative.expr for derivative in everything])
    orders: dict[str, int] = {}
    for derivative in everything:
        name = _name(derivative.expr)
        orders[name] = max(orders.get(name, 0), int(derivative.derivative_count))
    tops = [sympy.Symbol(name + "'" * order) for name, order in orders.items()]
    plain = [_plain(zero, set(orders), time) for zero in zeros]
    matrix = sympy.Matrix(plain).jacobian(tops)
    if not matrix.is_square or matrix.has(*tops) or matrix.det() == 0:
        raise InputError(
            "These equations cannot be solved for their highest derivatives.",
            "Give one equation for each state, linear in those derivatives.",
        )
    solved = matrix.LUsolve(sympy.Matrix([-z.subs(dict.fromkeys(tops, 0)) for z in plain]))
    rates = {}
    for (name, order), rate in zip(orders.items(), solved, strict=True):
        for count in range(order):
            rates[name + "'" * count] = sympy.Symbol(name + "'" * (count + 1))
        rates[name + "'" * (order - 1)] = rate
    return time, rates


def _expression(value: object) -> sympy.Expr:
    if isinstance(value, sympy.Expr | int | float):
        return exact(value)
    raise InputError(f"{value!r} is not a SymPy expression.", "For text, use parse.")


def _time(states: list[sympy.Expr]) -> str:
    times = {argument for state in states for argument in state.args}
    applied = all(isinstance(state, AppliedUndef) for state in states)
    if not applied or len(times) != 1 or not (time := times.pop()).is_Symbol:
        raise InputError(
            "Each state must be a function of the one time alone, as x(t) is.",
            "Delays and partial derivatives are not supported.",
        )
    return str(time)


def _name(key: object) -> str:
    if isinstance(key, sympy.Derivative):
        return _name(key.expr) + "'" * int(key.derivative_count)
    return str(key.func if isinstance(key, AppliedUndef) else key)


def _plain(formula: sympy.Expr, states: set[str], time: str) -> sympy.Expr:
    """The formula with symbols in place of x(t) and its derivatives."""
    for call in formula.atoms(AppliedUndef):
        if _name(call) in states and list(map(str, call.args)) != [time]:
            raise InputError(f"{call} looks like a delay, and delays are not supported.")
    parts = formula.atoms(AppliedUndef, sympy.Derivative)
    own = {part: sympy.Symbol(_name(part)) for part in parts if _name(part).rstrip("'") in states}
    formula = formula.xreplace(own)
    for part in sympy.preorder_traversal(formula):
        if not isinstance(part, _KNOWN) or isinstance(part, sympy.Dummy):
            raise InputError(f"{part} is not supported.", "Write it out with built-in functions.")
        if isinstance(part, sympy.Piecewise) and part.args[-1].cond is not sympy.true:
            raise InputError(
                f"{part} has no value where none of its conditions holds.",
                "End it with a piece such as (0, True).",
            )
    return formula
