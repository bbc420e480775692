"""Which states are infected, and which terms are new infections, read from the equations.

An infection is a product of states that one class loses and others gain in equal measure, which is
what sets it apart from predation. The infected states stay at zero once they are all zero, and each
is infectious or leads to a state that is.
"""

import itertools
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass

import sympy

from nullcline.algebra.polynomials import factored, vanishes
from nullcline.algebra.zero_sets import is_undefined
from nullcline.analysis.terms import by_shape, is_negative, terms, upright
from nullcline.model.calculus import derivative
from nullcline.model.model import Model

_MOST_READINGS = 32


@dataclass(frozen=True)
class Compartments:
    """The infected states with their new infections, and the states that these draw on."""

    infected: tuple[sympy.Symbol, ...]
    susceptible: tuple[sympy.Symbol, ...]
    new: Mapping[sympy.Symbol, sympy.Expr]


@dataclass(frozen=True)
class _Transfer:
    shape: sympy.Expr
    source: sympy.Symbol
    targets: frozenset[sympy.Symbol]


def rates_of(model: Model) -> dict[sympy.Symbol, sympy.Expr]:
    return dict(zip(model.variables, model.rates, strict=True))


def without(formula: sympy.Expr, states: Iterable[sympy.Symbol]) -> sympy.Expr:
    """The formula with these states at zero."""
    try:
        return formula.xreplace(dict.fromkeys(states, sympy.S.Zero))
    except TypeError:  # a condition of `if` compares an undefined value
        return sympy.nan


def dies_with(formula: sympy.Expr, states: Iterable[sympy.Symbol]) -> bool:
    """Whether a formula is zero when these states are."""
    rest = without(formula, states)
    return not is_undefined(rest) and vanishes(rest)


def stay_empty(model: Model, states: Iterable[sympy.Symbol]) -> set[sympy.Symbol]:
    """The largest set among these states that stays at zero once it is there."""
    rates, kept = rates_of(model), set(states)
    while filled := {x for x in kept if not dies_with(rates[x], kept)}:
        # A rate that divides by a total is undefined until the total's own state has left the set.
        divisors = {x for x in kept if any(is_undefined(without(r, [x])) for r in rates.values())}
        kept -= divisors or filled
    return kept


def readings(model: Model) -> Iterator[Compartments]:
    """Each way to read the model as an epidemic with its susceptibles among the states."""
    for transfers in itertools.islice(itertools.product(*_transfers(model)), _MOST_READINGS):
        gainers = {target for transfer in transfers for target in transfer.targets}
        first = [transfer for transfer in transfers if transfer.source not in gainers]
        empty = stay_empty(model, set(model.variables) - {t.source for t in first})
        first = [t for t in first if t.targets & empty and dies_with(t.shape, empty)]
        infected = _leading_to(model, [t.shape for t in first], empty)
        if any(transfer.targets & infected for transfer in first):
            yield split(model, infected)


def _transfers(model: Model) -> list[list[_Transfer]]:
    """For each product of states that moves members between classes, the classes it may drain."""
    rows = {x: by_shape(rate, model.variables) for x, rate in rates_of(model).items()}
    found = []
    for shape in dict.fromkeys(shape for row in rows.values() for shape in row):
        if len(shape.free_symbols & rows.keys()) < 2:
            continue
        weights = {x: row[shape] for x, row in rows.items() if shape in row}
        gains = {x: weight for x, weight in weights.items() if not is_negative(weight)}
        options = [
            _Transfer(shape, x, frozenset(gains))
            for x, weight in weights.items()
            if x not in gains and shape.has(x) and vanishes(sympy.Add(weight, *gains.values()))
        ]
        found += [options] if options else []
    return found


def _leading_to(
    model: Model, incidences: list[sympy.Expr], empty: set[sympy.Symbol]
) -> set[sympy.Symbol]:
    """The states in `empty` that drive the incidences while rare, and those that feed them."""
    rates, found = rates_of(model), set[sympy.Symbol]()
    while incidences:
        formula = incidences.pop()
        for x in (empty - found) & formula.free_symbols:
            if not dies_with(derivative(formula, x), empty):
                found.add(x)
                incidences.append(rates[x])
    return found


def implicit_readings(model: Model) -> Iterator[Compartments]:
    """The reading in which the susceptibles are what is left of a total, as in b I (N − I)."""
    gains = {x: _pooled(rate, x) for x, rate in rates_of(model).items()}
    pools = [pool for found in gains.values() for _, pool in found]
    filling = {x for x in model.variables for p in pools if not is_negative(p.diff(x)) and p.has(x)}
    empty = stay_empty(model, set(model.variables) - filling)
    new = {x: sympy.Add(*(term for term, _ in gains[x])) for x in empty}
    infected = _leading_to(model, list(new.values()), empty)
    if any(new[x] != 0 for x in infected):
        yield split(model, infected, new)


def _pooled(rate: sympy.Expr, state: sympy.Symbol) -> list[tuple[sympy.Expr, sympy.Expr]]:
    """The terms of a rate that have a factor such as N − I, each with that factor."""
    return [
        (term, factor)
        for term in sympy.Add.make_args(rate)
        for factor in sympy.Mul.make_args(term)
        if term.is_Mul and not is_negative(term) and factor.is_Add and factor.diff(state) == -1
    ]


def split(
    model: Model,
    infected: Collection[sympy.Symbol],
    new: Mapping[sympy.Symbol, sympy.Expr] | None = None,
) -> Compartments:
    """The compartments for known infected states, finding the new infections unless given."""
    rates = rates_of(model)
    ordered = tuple(x for x in model.variables if x in infected)
    healthy = [x for x in model.variables if x not in infected]
    if new is None:
        new = {x: _gains(model, x, ordered, healthy) for x in ordered}
        if not any(new.values()):
            new = {x: sympy.Add(*(term for term, _ in _pooled(rates[x], x))) for x in ordered}
    new = {x: new.get(x, sympy.S.Zero) for x in ordered}
    shapes = {
        shape
        for rate in new.values()
        for shape in by_shape(rate, model.variables)
        if not all(dies_with(derivative(shape, x), ordered) for x in ordered)
    }
    susceptible = tuple(x for x in healthy if any(dies_with(shape, [x]) for shape in shapes))
    return Compartments(ordered, susceptible, new)


def _gains(
    model: Model,
    state: sympy.Symbol,
    infected: tuple[sympy.Symbol, ...],
    healthy: list[sympy.Symbol],
) -> sympy.Expr:
    """What a state gains from meetings with the healthy, or in place of healthy newborns."""
    rates = rates_of(model)
    weights = by_shape(rates[state], model.variables)
    met = {
        shape: sources
        for shape, weight in weights.items()
        if not is_negative(weight) and (sources := [x for x in healthy if dies_with(shape, [x])])
    }
    losses = {-t for sources in met.values() for x in sources for t in terms(rates[x])}
    born = [
        term
        for shape, weight in weights.items()
        if shape not in met and shape.has(*infected)
        for term in terms(weight * shape)
        if term in losses and not is_negative(term)
    ]
    total = sympy.Add(*(upright(factored(weights[shape])) * shape for shape in met), *born)
    written = [t for t in sympy.Add.make_args(rates[state]) if vanishes(t - total)]
    return written[0] if written else total


def population(model: Model, states: Iterable[sympy.Symbol]) -> set[sympy.Symbol]:
    """These classes, and all that their members can move on to."""
    rows = {x: by_shape(rate, model.variables) for x, rate in rates_of(model).items()}
    found = set(states)
    pending = list(found)
    while pending:
        source = pending.pop()
        for shape, weight in rows[source].items():
            gains = {x: r[shape] for x, r in rows.items() if shape in r and x != source}
            gains = {x: gain for x, gain in gains.items() if not is_negative(gain)}
            moved = {x for x, gain in gains.items() if set(terms(-gain)) <= set(terms(weight))}
            if vanishes(sympy.Add(weight, *gains.values())):
                moved = set(gains)
            if dies_with(shape, [source]):
                pending += moved - found
                found |= moved
    return found
