"""The steady state of a population that has never met the disease."""

import itertools
from collections.abc import Mapping, Sequence

import numpy as np
import sympy

from nullcline.algebra.budget import checkpoint
from nullcline.algebra.polynomials import factored, vanishes
from nullcline.algebra.worker import bounded
from nullcline.algebra.zero_sets import is_undefined
from nullcline.analysis.conservation import linear_laws
from nullcline.analysis.domain import at_values, known_values
from nullcline.analysis.epidemic.compartments import (
    Compartments,
    dies_with,
    population,
    rates_of,
    stay_empty,
    without,
)
from nullcline.analysis.symbols import fresh, names_of
from nullcline.analysis.terms import is_negative, terms, upright
from nullcline.analysis.totals import Total, find_totals
from nullcline.model.calculus import jacobian
from nullcline.model.errors import InputError
from nullcline.model.model import Model

State = dict[sympy.Symbol, sympy.Expr]


def disease_free(model: Model, parts: Compartments) -> tuple[State, tuple[Total, ...]]:
    """The disease-free state, and the totals that fix it in a closed population.

    Classes that only the disease fills are empty there. A state that has no steady value, as in a
    population that grows exponentially, stands for itself. Of several, the most stable is taken.
    """
    empty, rest, changes = _healthy(model, parts)
    zeros = switched_off(model, parts)
    changes = [without(change, zeros) for change in changes]
    state: State = dict.fromkeys(empty, sympy.S.Zero)
    totals: tuple[Total, ...] = ()
    if rest:
        totals = _totals(model, linear_laws(changes, rest, model.symbol(model.time)), empty)
        equations = [*changes, *(without(t.law, empty) - t.amount for t in totals)]
        found = [s for s in _solutions(equations, rest) if _is_populated(s, model)]
        ranked = sorted(found, key=lambda s: _growth(changes, rest, s, model))
        state |= {x: upright(factored(v)) for x, v in ranked[0].items()} if ranked else {}
    return {x: state.get(x, x) for x in model.variables}, totals


def switched_off(model: Model, parts: Compartments) -> list[sympy.Symbol]:
    """The parameters whose value of zero leaves it to the start to fix the disease-free state."""
    _, rest, changes = _healthy(model, parts)
    zeros = [p for p, value in known_values(model).items() if value.is_zero]
    zeros = [p for p in zeros if any(change.has(p) for change in changes)]
    idle = [without(change, zeros) for change in changes]
    if not zeros or any(map(is_undefined, idle)):
        return []
    before, after = (linear_laws(c, rest, model.symbol(model.time)) for c in (changes, idle))
    return zeros if len(after) > len(before) else []


def is_unstable(model: Model, parts: Compartments, state: State) -> bool:
    """Whether the population leaves its disease-free state even with nobody infected."""
    _, rest, changes = _healthy(model, parts)
    steady = rest and not any(value.has(*model.variables) for value in state.values())
    numbers = all(at_values(value, model).is_number for value in state.values())
    return bool(steady and numbers) and 1e-7 < _growth(changes, rest, state, model) < np.inf


def _healthy(
    model: Model, parts: Compartments
) -> tuple[set[sympy.Symbol], list[sympy.Symbol], list[sympy.Expr]]:
    """The states that are empty without the disease, the others, and their rates then."""
    rates = rates_of(model)
    empty = stay_empty(model, set(model.variables) - _naive(model, parts)) | set(parts.infected)
    rest = [x for x in model.variables if x not in empty]
    changes = [without(rates[x], empty) for x in rest]
    if any(map(is_undefined, changes)):
        raise InputError("The rates are not defined when nobody is infected.")
    return empty, rest, changes


def _naive(model: Model, parts: Compartments) -> set[sympy.Symbol]:
    """The susceptible classes, less those of the recovered who can be infected again."""
    rates, naive = rates_of(model), set(parts.susceptible)
    for x in parts.susceptible:
        recovers = any(
            not is_negative(term) and dies_with(term, parts.infected) and -term in terms(rates[i])
            for term in terms(rates[x])
            for i in parts.infected
        )
        others = naive - {x}
        if recovers and any(x in population(model, [other]) for other in others):
            naive = others
    return naive


def _totals(
    model: Model, laws: Sequence[sympy.Expr], empty: set[sympy.Symbol]
) -> tuple[Total, ...]:
    """The amount of each sum that is constant without the disease."""
    members = [law.free_symbols & set(model.variables) for law in laws]
    reach = [population(model, states) & empty for states in members]
    # Classes that share their infected, such as the vaccinated and the rest, keep their own starts.
    shared = [any(r & other for other in reach if other is not r) for r in reach]
    whole = [law + sympy.Add(*r) for law, r, s in zip(laws, reach, shared, strict=True) if not s]
    totals = list(find_totals(model, whole))
    for law in itertools.compress(laws, shared):
        start = law.xreplace({model.symbol(name): value for name, value in model.start.items()})
        if start.has(*model.variables):
            taken = names_of(model) | {str(total.amount) for total in totals}
            totals.append(Total(law, fresh([f"{law}0"] * law.is_Symbol + ["N"], taken), "new"))
        else:
            totals.append(Total(law, start, "start"))
    return tuple(totals)


def _solutions(equations: list[sympy.Expr], unknowns: list[sympy.Symbol]) -> list[State]:
    """Isolated solutions, without those in which a factor is a bare state."""
    choices = []
    for equation in equations:
        if not vanishes(equation):
            factors = [
                f.as_base_exp()[0] for f in sympy.Mul.make_args(sympy.numer(factored(equation)))
            ]
            factors = [f for f in factors if f.has(*unknowns)]
            choices.append([f for f in factors if not f.is_Symbol] or factors)
    found = []
    for system in itertools.product(*choices):
        checkpoint()
        if all(f.is_polynomial(*unknowns) for f in system) and not jacobian(system, unknowns).has(
            *unknowns
        ):
            found += [dict(zip(unknowns, s, strict=True)) for s in sympy.linsolve(system, unknowns)]
        else:
            found += bounded(_solve, system, unknowns, small=False)
    return [s for s in found if len(s) == len(unknowns)]


def _solve(system: Sequence[sympy.Expr], unknowns: list[sympy.Symbol]) -> list[State]:
    try:
        return list(sympy.solve(system, unknowns, dict=True))
    except NotImplementedError:
        return []


def _is_populated(state: State, model: Model) -> bool:
    values = known_values(model)
    sizes = [value.xreplace(values) for value in state.values()]
    signs = {s: sympy.Dummy(positive=True) for size in sizes for s in size.free_symbols}
    sizes = [size.xreplace(signs) for size in sizes]
    if any(is_undefined(size) or size.is_nonnegative is False for size in sizes):
        return False
    return any(size != 0 for size in sizes)


def _growth(
    changes: list[sympy.Expr],
    rest: list[sympy.Symbol],
    state: Mapping[sympy.Symbol, sympy.Expr],
    model: Model,
) -> float:
    """How fast a disturbance grows at a steady state, with 1 for each missing value."""
    matrix = at_values(jacobian(changes, rest).xreplace(state), model)
    matrix = matrix.xreplace(dict.fromkeys(matrix.free_symbols, sympy.S.One))
    if any(map(is_undefined, matrix)):
        return np.inf
    return float(np.linalg.eigvals(np.array(matrix.tolist(), dtype=complex)).real.max())
