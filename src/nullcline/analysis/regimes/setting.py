"""The equations whose regimes are sought, and the parameters that may vary."""

import itertools
import random
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import sympy

from nullcline.algebra.budget import OutOfTime, share
from nullcline.algebra.inequalities import fixed_sign
from nullcline.algebra.polynomials import factored, generators_of, is_small
from nullcline.algebra.signs import sides
from nullcline.algebra.worker import bounded
from nullcline.analysis.conservation import Level, find_level, linear_laws
from nullcline.analysis.domain import (
    Domain,
    at_values,
    find_domain,
    known_values,
    parameter_conditions,
)
from nullcline.model.errors import InputError, listing
from nullcline.model.formulas.names import find
from nullcline.model.model import Model

SIMPLE = tuple(
    map(
        sympy.Rational,
        [
            "1",
            "2",
            "1/2",
            "3",
            "1/3",
            "4",
            "1/4",
            "5",
            "1/5",
            "10",
            "1/10",
            "20",
            "1/20",
            "100",
            "1/100",
        ],
    )
)
_FEW_STATES = 8


@dataclass(frozen=True, eq=False)
class Setting:
    """A model in which only the `free` parameters lack values, and `given` holds of them.

    `totals` names the free parameters that stand for conserved sums which the model leaves open.
    `tied` holds parameters that an assumed equation gives in terms of the free ones.
    """

    model: Model
    domain: Domain
    level: Level | None
    free: tuple[str, ...]
    given: tuple[sympy.Basic, ...]
    totals: tuple[str, ...]
    tied: Mapping[sympy.Symbol, sympy.Expr]
    settled: bool
    """Whether the search for conservation laws ended in time."""

    def restrict(self, formula: sympy.Basic) -> sympy.Basic:
        """A formula in the free states and the free parameters."""
        formula = self.level.restrict(formula) if self.level else formula
        return at_values(formula, self.model).xreplace(self.tied)

    @cached_property
    def symbols(self) -> tuple[sympy.Symbol, ...]:
        return tuple(map(sympy.Symbol, self.free))

    @cached_property
    def variables(self) -> tuple[sympy.Symbol, ...]:
        return tuple(map(sympy.Symbol, self.level.free if self.level else self.model.states))

    @cached_property
    def rates(self) -> tuple[sympy.Expr, ...]:
        rates = dict(zip(self.model.variables, self.model.rates, strict=True))
        return tuple(self.restrict(rates[x]) for x in self.variables)

    @cached_property
    def coordinates(self) -> tuple[sympy.Expr, ...]:
        return tuple(map(self.restrict, self.model.variables))

    @cached_property
    def conditions(self) -> tuple[sympy.Basic, ...]:
        """The domain, in the free states."""
        return tuple(c for c in map(self.restrict, self.domain.conditions) if c is not sympy.true)

    @cached_property
    def positive(self) -> frozenset[str]:
        return frozenset(x.name for x in self.symbols if (x > 0) in self.given)

    @cached_property
    def rational(self) -> bool:
        """Whether rates are rational in states and parameters, and all limits are inequalities."""
        limits = [*self.conditions, *self.given]
        if not all(c.is_Relational and not isinstance(c, sympy.Eq) for c in limits):
            return False
        formulas = [*self.rates, *self.coordinates, *(side for c in limits for side in sides(c))]
        return set().union(*map(generators_of, formulas)) <= {*self.variables, *self.symbols}

    @cached_property
    def edges(self) -> tuple[sympy.Basic, ...]:
        """Where a limit such as p ≥ 0 is just met. The table is for the inside only."""
        closed = (c for c in self.given if isinstance(c, sympy.Ge | sympy.Le))
        pairs = (sorted(c.args, key=lambda side: side.is_number) for c in closed)
        return tuple(dict.fromkeys(sympy.Eq(*pair, evaluate=False) for pair in pairs))

    @cached_property
    def small(self) -> bool:
        return len(self.variables) <= _FEW_STATES and is_small(self.rates)

    def admits(self, values: Mapping[str, sympy.Expr]) -> bool:
        at = {sympy.Symbol(name): value for name, value in values.items()}
        with suppress(TypeError):  # a limit is undefined there
            return all(condition.xreplace(at) is sympy.true for condition in self.given)
        return False

    def model_at(self, values: Mapping[str, sympy.Expr]) -> Model:
        """The model at these values, with this domain and level set, and no start or view."""
        model = self.model
        at = known_values(model) | {sympy.Symbol(name): values[name] for name in self.free}
        at |= {symbol: value.xreplace(at) for symbol, value in self.tied.items()}
        kept = [sympy.Eq(*pair) for pair in self.level.totals] if self.level else []
        return Model.from_rates(
            dict(zip(model.states, model.rates, strict=True)),
            time=model.time,
            values={symbol.name: value for symbol, value in at.items()},
            labels=model.labels,
            title=model.title,
            assumptions=[*self.domain.conditions, *kept],
            real_names=set(model.states) - set(self.domain.nonnegative),
        )

    def own(self, values: Mapping[str, sympy.Expr]) -> dict[str, sympy.Expr]:
        """The free parameters' values, if each has a rational one."""
        usable = all(name in values and values[name].is_Rational for name in self.free)
        return {name: values[name] for name in self.free} if usable else {}

    def proposals(self, near: Mapping[str, sympy.Expr]) -> Iterator[tuple[sympy.Expr, ...]]:
        """Values for the free parameters, without end: those given, simple ones, and others."""
        chance = random.Random(0)
        center = [
            near[n] if n in near and near[n].is_Rational and near[n] else 1 for n in self.free
        ]
        if own := self.own(near):
            yield tuple(own.values())
        yield (sympy.S.One,) * len(self.free)
        for turn in itertools.count():
            sides = [1 if name in self.positive else chance.choice((1, -1)) for name in self.free]
            if turn % 4 == 0 and turn < 600:
                few = SIMPLE[: chance.choice((3, 5, 9))]
                yield tuple(
                    s * (chance.choice(few) if chance.random() < 0.6 else few[0]) for s in sides
                )
                continue
            spread = chance.choice((0.3, 0.6, 1.2))
            rounded = (sympy.Rational(f"{10 ** chance.gauss(0, spread):.2g}") for _ in sides)
            scales = center if turn % 2 else [1] * len(sides)
            yield tuple(s * c * x for s, c, x in zip(sides, scales, rounded, strict=True))


def set_up(model: Model, free: Iterable[str] | str | None) -> Setting:
    """Free the parameters named, or all but whole exponents, and hold the others."""
    if not model.autonomous:
        raise InputError(
            f"The rates depend on the time {model.time}, so there are no equilibria to classify.",
            "Use simulate, or hold the forcing constant.",
        )
    if free is None:
        powers = {
            p.exp for rate in model.rates for p in rate.atoms(sympy.Pow) if not p.base.is_number
        }
        whole = {x.name for p in powers for x in p.free_symbols if at_values(p, model).is_Integer}
        names = [name for name in model.parameters if name not in whole]
    else:
        typed = free.split(",") if isinstance(free, str) else free
        names = [find(str(name).strip(), model.parameters, "parameter") for name in typed]
        moving = set().union(*(rate.free_symbols for rate in model.rates))
        if lacking := [n for n in model.missing if n not in names and model.symbol(n) in moving]:
            raise InputError(
                f"There is no value at which to hold {listing(lacking)}.",
                f"Give one with --set {lacking[0]}=1, or add {lacking[0]} to the free parameters.",
            )
    model = model.without_values(names)
    domain, level, totals = find_domain(model), None, tuple[str, ...]()
    settled = False
    with suppress(OutOfTime), share(0.3):
        level, totals = bounded(_level, model, small=is_small(model.rates))
        settled = True
    formulas = [*model.rates, *domain.conditions, *(level.equations if level else ())]
    used = {symbol.name for formula in formulas for symbol in formula.free_symbols}
    given = list(parameter_conditions(model))
    if level and domain.nonnegative == model.states:
        given += [sympy.Symbol(name) > 0 for name in totals if _is_positive(level, name, model)]
    # An assumption can bound a parameter of the rates by one that occurs nowhere else.
    for _ in given:
        linked = [{s.name for s in c.free_symbols} for c in given]
        used = used.union(*(group for group in linked if group & used))
    given = [c for c in given if {s.name for s in c.free_symbols} <= used]
    given, tied = _tie(given)
    order = dict.fromkeys([*names, *model.missing, *sorted(used - {*model.states, *model.values})])
    kept = tuple(name for name in order if name in used and sympy.Symbol(name) not in tied)
    return Setting(model, domain, level, kept, tuple(given), totals, tied, settled)


def _is_positive(level: Level, total: str, model: Model) -> bool:
    law = next(law for law, value in level.totals if value == sympy.Symbol(total))
    given = parameter_conditions(model)
    return all(fixed_sign(law.diff(x), given) in (0, 1) for x in model.variables)


def _level(model: Model) -> tuple[Level | None, tuple[str, ...]]:
    """The level set, with a new parameter for each conserved sum that the model leaves open."""
    level, values = find_level(model), known_values(model)
    rates = [rate.xreplace(values) for rate in model.rates]
    laws = linear_laws(rates, model.variables, model.symbol(model.time))
    known = list(level.totals) if level else []
    if len(laws) in (len(known), len(rates)):
        return level, ()
    taken = {*model.states, *model.parameters, *model.values, *model.definitions, model.time}
    spare = ["N", "T"] if len(laws) == len(known) + 1 else []
    names = [
        n for n in [*spare, *(f"T{k}" for k in range(1, len(taken) + len(laws)))] if n not in taken
    ]
    solved = {sympy.Symbol(n): value for n, value in level.eliminated.items()} if level else {}
    totals: list[str] = []
    for law in laws:
        rest = sympy.expand(law.xreplace(solved))
        slopes = {x: factored(rest.diff(x)) for x in model.variables}
        if (state := next((x for x in reversed(slopes) if slopes[x] != 0), None)) is not None:
            totals.append(names[len(totals)])
            known.append((law, total := sympy.Symbol(totals[-1])))
            value = sympy.expand((total - rest.xreplace({state: sympy.S.Zero})) / slopes[state])
            solved = {x: v.xreplace({state: value}) for x, v in solved.items()} | {state: value}
    free = tuple(x.name for x in model.variables if x not in solved)
    return Level(tuple(known), free, {x.name: v for x, v in solved.items()}), tuple(totals)


def _tie(given: list[sympy.Basic]) -> tuple[list[sympy.Basic], dict[sympy.Symbol, sympy.Expr]]:
    """Use each assumed equation that is linear in a parameter to eliminate that parameter."""
    tied: dict[sympy.Symbol, sympy.Expr] = {}
    for equation in [c for c in given if isinstance(c, sympy.Eq)]:
        zero = sympy.expand((equation.lhs - equation.rhs).xreplace(tied))
        for symbol in sorted(zero.free_symbols, key=str, reverse=True):
            if (slope := zero.diff(symbol)) != 0 and not slope.has(symbol):
                value = sympy.expand(symbol - zero / slope)
                tied = {s: v.xreplace({symbol: value}) for s, v in tied.items()} | {symbol: value}
                given = [c for c in given if c is not equation]
                break
    return [c for c in (c.xreplace(tied) for c in given) if c is not sympy.true], tied
