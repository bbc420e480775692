"""Nullclines as formulas: one branch for each factor of a rate that can be zero."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import sympy

from nullcline.algebra.budget import overtime
from nullcline.algebra.polynomials import Ring, factored, is_small
from nullcline.analysis.domain import parameter_conditions
from nullcline.analysis.symbols import positive_symbols
from nullcline.analysis.terms import upright, with_common_factors_out
from nullcline.analysis.values import at_values
from nullcline.model.model import Model

# Each of these is zero exactly where its argument is.
_ZERO_AT_ZERO = (sympy.Abs, sympy.sign, sympy.sinh, sympy.tanh, sympy.asin, sympy.atan, sympy.asinh)
# Factoring multiplies everything out first, which is hopeless for powers in the hundreds.
_MAX_POWER = 24
# With more states than this, tidying every formula takes seconds and gains little.
_FEW_STATES = 4


@dataclass(frozen=True)
class Branch:
    """The set on which one `factor` of the rate of `state` is zero.

    `equation` is solved for a state where that is neat, and is otherwise set to zero. Where
    the branch is a line or a plane, `intercepts` says where it meets each state's axis, away from
    the origin. `valued_equation` has the model's values put in, and is None where they leave no
    equation in the states.
    """

    state: str
    factor: sympy.Expr
    equation: sympy.Eq
    intercepts: Mapping[str, sympy.Expr]
    valued_equation: sympy.Eq | None


def find_branches(model: Model, rates: Mapping[str, sympy.Expr]) -> tuple[Branch, ...]:
    """The branches of the nullclines of `rates`, which are given by state."""
    variables = {name: model.symbol(name) for name in rates}
    positive = _positive_parameters(model)
    branches = []
    for state, rate in rates.items():
        # A planar curve reads best as a graph over the horizontal axis.
        order = list(rates)[::-1] if len(rates) == 2 else [state, *rates]
        unknowns = [variables[name] for name in order]
        for factor in vanishing_factors(rate, unknowns):
            if not _can_vanish(factor.xreplace(positive), unknowns):
                continue
            valued = at_values(factor, model)
            branches.append(
                Branch(
                    state,
                    factor,
                    _equation(factor, rate, unknowns),
                    _intercepts(factor, variables),
                    _equation(valued, at_values(rate, model), unknowns)
                    if _can_vanish(valued, unknowns)
                    else None,
                )
            )
    return tuple(branches)


def vanishing_factors(rate: sympy.Expr, variables: Sequence[sympy.Symbol]) -> list[sympy.Expr]:
    """The distinct factors of a rate's numerator that can be zero, simplest first."""
    found: dict[sympy.Expr, None] = {}
    for factor in _split(rate, variables):
        if _can_vanish(factor, variables) and -factor not in found:
            found[factor] = None
    return sorted(found, key=lambda factor: (sympy.count_ops(factor), str(factor)))


def linear_form(
    expression: sympy.Expr, variables: Sequence[sympy.Symbol]
) -> tuple[list[sympy.Expr], sympy.Expr] | None:
    """The slopes and the constant term of an expression that is linear in the variables."""
    if not _is_small_polynomial(expression, variables):
        return None
    slopes = [expression.diff(variable) for variable in variables]
    if any(slope.has(*variables) for slope in slopes):
        return None
    return slopes, expression.xreplace(dict.fromkeys(variables, sympy.S.Zero))


def _positive_parameters(model: Model) -> dict[sympy.Symbol, sympy.Symbol]:
    """A stand-in that SymPy knows to be positive, for each parameter that is."""
    symbols = [model.symbol(name) for name, value in model.values.items() if value.is_positive]
    symbols += positive_symbols(parameter_conditions(model))
    return {symbol: sympy.Symbol(symbol.name, positive=True) for symbol in symbols}


def _split(expression: sympy.Expr, variables: Sequence[sympy.Symbol]) -> list[sympy.Expr]:
    if not expression.has(*variables):
        return []
    if expression.is_Mul:
        return [factor for part in expression.args for factor in _split(part, variables)]
    if expression.is_Pow:
        return [] if expression.exp.is_negative else _split(expression.base, variables)
    if isinstance(expression, _ZERO_AT_ZERO):
        return _split(expression.args[0], variables)
    if isinstance(expression, sympy.log):
        return _split(expression.args[0] - 1, variables)
    if not expression.is_Add:
        return [expression]
    if len(variables) > _FEW_STATES and linear_form(expression, variables):
        return [_leading_plus(expression)]
    factors = []
    for factor in _factor_numerator(expression):
        factors += [_leading_plus(factor)] if factor.is_Add else _split(factor, variables)
    return factors


@lru_cache(maxsize=256)
@overtime()
def _factor_numerator(total: sympy.Expr) -> list[sympy.Expr]:
    """Factor a sum as a rational function, with each function in it standing as one unknown."""
    opaque = total.atoms(sympy.Function, sympy.Min, sympy.Max) | {
        power
        for power in total.atoms(sympy.Pow)
        if not power.exp.is_Integer or abs(power.exp) > _MAX_POWER
    }
    masks = {atom: sympy.Dummy() for atom in sorted(opaque, key=sympy.default_sort_key)}
    unmask = {mask: atom for atom, mask in masks.items()}
    masked = total.xreplace(masks)
    if not is_small([masked]):
        return list(sympy.Mul.make_args(with_common_factors_out(total)))
    ring = Ring([masked])
    _, pairs = ring.numerator(masked).factor()
    return [ring.formula(factor).xreplace(unmask) for factor, _ in pairs]


def _leading_plus(total: sympy.Expr) -> sympy.Expr:
    return -total if all(term.could_extract_minus_sign() for term in total.args) else total


def _is_small_polynomial(expression: sympy.Expr, variables: Sequence[sympy.Symbol]) -> bool:
    return bool(expression.is_polynomial(*variables)) and not any(
        power.exp.is_Integer and power.exp > _MAX_POWER for power in expression.atoms(sympy.Pow)
    )


def _can_vanish(factor: sympy.Expr, variables: Sequence[sympy.Symbol]) -> bool:
    return _has_real_zero(factor, tuple(variables))


@lru_cache(maxsize=512)
def _has_real_zero(factor: sympy.Expr, variables: tuple[sympy.Symbol, ...]) -> bool:
    """False only if there is surely none. A report asks this of the same factors many times."""
    if not factor.has(*variables):
        return False
    real = factor.xreplace({variable: sympy.Dummy(real=True) for variable in variables})
    if real.is_positive or real.is_negative:
        return False
    if len(factor.free_symbols) == 1 and _is_small_polynomial(factor, variables):
        polynomial = sympy.Poly(factor, *factor.free_symbols)
        if polynomial.domain.is_ZZ or polynomial.domain.is_QQ:
            return bool(polynomial.count_roots())
    return True


def _equation(factor: sympy.Expr, rate: sympy.Expr, unknowns: Sequence[sympy.Symbol]) -> sympy.Eq:
    """A factor solved for an unknown, or else set to zero in the form that it has in the rate."""
    solutions = []
    for unknown in unknowns:
        form = linear_form(factor, [unknown])
        if form and form[0][0] != 0:
            (slope,), constant = form
            solutions.append(sympy.Eq(unknown, _quotient(-constant, slope), evaluate=False))
            if not 2 < len(unknowns) <= _FEW_STATES:
                break
    if solutions:
        return min(solutions, key=sympy.count_ops)
    for written in (rate, with_common_factors_out(rate)):
        for part in sympy.Mul.make_args(written):
            # The user's own form is worth some length, but not terms that mostly cancel.
            is_fair = sympy.count_ops(part) <= 2 * sympy.count_ops(factor)
            if (
                part.is_Add
                and is_fair
                and vanishing_factors(part, unknowns) in ([factor], [-factor])
            ):
                return sympy.Eq(part, 0, evaluate=False)
    return sympy.Eq(factor, 0, evaluate=False)


def _intercepts(factor: sympy.Expr, variables: Mapping[str, sympy.Symbol]) -> dict[str, sympy.Expr]:
    form = linear_form(factor, list(variables.values()))
    if form is None or form[1] == 0:
        return {}
    slopes, constant = form
    return {
        name: _quotient(-constant, slope)
        for name, slope in zip(variables, slopes, strict=True)
        if slope != 0
    }


@overtime()
def _quotient(numerator: sympy.Expr, denominator: sympy.Expr) -> sympy.Expr:
    """A quotient in its shortest form, with no minus sign in front that a bracket can absorb."""
    if denominator.could_extract_minus_sign() and not denominator.is_Add:
        numerator, denominator = -numerator, -denominator
    plain = numerator / denominator
    if not 0 < len(numerator.free_symbols) <= 2 * _FEW_STATES or not is_small([plain]):
        return plain
    if not _is_small_polynomial(numerator, list(numerator.free_symbols)):
        return plain
    return min([upright(factored(plain)), plain], key=sympy.count_ops)
