"""Linear conservation laws, and the level set on which they hold a trajectory."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy
from sympy.polys.matrices import DomainMatrix

from nullcline.algebra.polynomials import Ring, factored, vanishes
from nullcline.algebra.zero_sets import is_undefined
from nullcline.analysis.domain import known_values
from nullcline.model.errors import InputError
from nullcline.model.model import Model


@dataclass(frozen=True)
class Level:
    """The set where each sum in `totals` has its value. There, `free` states fix the others."""

    totals: tuple[tuple[sympy.Expr, sympy.Expr], ...]
    free: tuple[str, ...]
    eliminated: Mapping[str, sympy.Expr]

    @property
    def equations(self) -> tuple[sympy.Eq, ...]:
        return tuple(sympy.Eq(law, total, evaluate=False) for law, total in self.totals)

    def restrict(self, formula: sympy.Basic) -> sympy.Basic:
        """A formula in the free states alone."""
        return formula.xreplace({sympy.Symbol(n): v for n, v in self.eliminated.items()})


def linear_relations(
    formulas: Sequence[sympy.Expr], variables: Sequence[sympy.Symbol]
) -> list[list[sympy.Expr]]:
    """A basis of the weights, free of the variables, under which the formulas sum to zero."""
    ring = Ring(formulas)
    quotients = [ring.quotient(formula) for formula in formulas]
    common = ring.one
    for _, bottom in quotients:
        common *= bottom / common.gcd(bottom)
    varying = [bool(g.free_symbols & set(variables)) for g in ring.generators] or [False]
    rows: dict[tuple[int, ...], list[dict[tuple[int, ...], object]]] = {}
    for k, (top, bottom) in enumerate(quotients):
        for powers, coefficient in (top * (common / bottom)).terms():
            key = tuple(p * v for p, v in zip(powers, varying, strict=True))
            rest = tuple(p * (not v) for p, v in zip(powers, varying, strict=True))
            rows.setdefault(key, [{} for _ in formulas])[k][rest] = coefficient
    if not rows:
        return [list(row) for row in sympy.eye(len(formulas)).tolist()]
    # Constants such as √2 stand in as symbols: a relation found so holds for their true values.
    names = {g: sympy.Dummy() for g in ring.generators if not g.is_Symbol}
    entries = [
        [ring.formula(ring.context.from_dict(terms)).xreplace(names) for terms in row]
        for row in rows.values()
    ]
    matrix = DomainMatrix.from_list_sympy(len(entries), len(formulas), entries).to_field()
    basis = matrix.nullspace(divide_last=True).to_Matrix()
    return [list(row) for row in basis.xreplace({v: g for g, v in names.items()}).tolist()]


def linear_laws(
    rates: Sequence[sympy.Expr], variables: Sequence[sympy.Symbol], time: sympy.Symbol
) -> list[sympy.Expr]:
    """Independent weighted sums of the states that never change, with few negative weights."""
    laws = [sympy.Matrix(weights) for weights in linear_relations(rates, [*variables, time])]

    def faults(law: sympy.Matrix) -> tuple[int, int]:
        negative = sum(w.could_extract_minus_sign() for w in law)
        size = sum(w != 0 for w in law)
        return min(negative, size - negative), size

    for i, j in list(itertools.permutations(range(len(laws)), 2)) * 2:
        ratios = [a / b for a, b in zip(laws[i], laws[j], strict=True) if a != 0 and b != 0]
        mixes = [(laws[i] - ratio * laws[j]).applyfunc(factored) for ratio in ratios]
        laws[i] = min([laws[i], *mixes], key=faults)
    # A plain total says more than the weighted sums that it is made of.
    weighted = [k for k, law in enumerate(laws) if len(set(law) - {0}) > 1]
    if len(laws) > 1 and weighted and vanishes(sympy.Add(*rates)):
        total = sympy.ones(len(rates), 1)
        for k in weighted:
            trial = [total, *laws[:k], *laws[k + 1 :]]
            if sympy.Matrix.hstack(*trial).rank() == len(laws):
                laws = trial
                break
    sums = []
    for law in laws:
        first = next(w for w in law if w != 0)
        sums.append(
            sympy.Add(*(factored(w / first) * x for w, x in zip(law, variables, strict=True)))
        )
    return sums


def find_level(model: Model) -> Level | None:
    """The level set fixed by the start, or else by assumptions such as `S + I + R = N`."""
    values, variables = known_values(model), model.variables
    rates = [rate.xreplace(values) for rate in model.rates]
    start = {model.symbol(name): value.xreplace(values) for name, value in model.start.items()}
    totals = [
        (law, factored(law.xreplace(start)))
        for law in (linear_laws(rates, variables, model.symbol(model.time)) if start else ())
        if law.free_symbols & set(variables) <= set(start)
    ]
    assumed = []
    for assumption in model.assumptions:
        if isinstance(assumption, sympy.Eq) and assumption.free_symbols & set(variables):
            difference = sympy.expand((assumption.lhs - assumption.rhs).xreplace(values))
            constant, law = difference.as_independent(*variables, as_Add=True)
            side = -1 if law.could_extract_minus_sign() else 1
            known = set(map(model.symbol, model.parameters)) | set(variables)
            linear = not any(law.diff(x).free_symbols & set(variables) for x in variables)
            if linear and difference.free_symbols <= known:
                assumed.append((side * law, -side * constant))
    level = _solve([*totals, *assumed], model)
    for law, total in level.totals if level else ():
        change = sympy.Add(*(law.diff(x) * rate for x, rate in zip(variables, rates, strict=True)))
        on_level = level.restrict(change) if level else change
        if (law, total) in assumed and (is_undefined(on_level) or not vanishes(on_level)):
            raise InputError(
                f"The equations do not keep {model.text(law)} = {model.text(total)}, as assumed.",
                "Check the signs of the rates, or remove the assumption.",
            )
    return level


def _solve(totals: Sequence[tuple[sympy.Expr, sympy.Expr]], model: Model) -> Level | None:
    """Eliminate the last state of each sum; skip sums that earlier ones already fix.

    Of just two states the first goes, since the second is the one that it turns into.
    """
    order = model.variables if len(model.variables) == 2 else model.variables[::-1]
    kept = []
    solved: dict[sympy.Symbol, sympy.Expr] = {}
    for law, total in totals:
        rest = sympy.expand((law - total).xreplace(solved))
        slopes = {x: factored(rest.diff(x)) for x in model.variables}
        state = next((x for x in order if slopes[x] != 0), None)
        if state is not None:
            value = sympy.expand(-rest.xreplace({state: sympy.S.Zero}) / slopes[state])
            solved = {x: sympy.expand(v.xreplace({state: value})) for x, v in solved.items()}
            solved[state] = value
            kept.append((law, total))
    free = tuple(x.name for x in model.variables if x not in solved)
    if not kept or not free:
        return None
    return Level(tuple(kept), free, {x.name: value for x, value in solved.items()})
