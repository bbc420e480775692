"""Names that a model does not use, and what can stand in for the symbols that it does."""

import itertools
import random
from collections.abc import Collection, Iterable

import sympy

from nullcline.model.model import Model
from nullcline.model.system import names_in


def names_of(model: Model) -> set[str]:
    """Every name that means something in a model."""
    names = {model.time, *model.states, *model.parameters, *model.values, *model.definitions}
    return names | names_in(model.assumptions)


def fresh(wishes: Iterable[str], taken: Collection[str]) -> sympy.Symbol:
    """The first name that is free, or else the last wish with a number."""
    wished = list(wishes)
    numbered = (f"{wished[-1]}{k}" for k in itertools.count(1))
    return sympy.Symbol(next(n for n in itertools.chain(wished, numbered) if n not in taken))


def fresh_starts(states: Iterable[str], taken: Collection[str]) -> dict[str, sympy.Symbol]:
    """A name for each state's start, such as I0."""
    starts: dict[str, sympy.Symbol] = {}
    for state in states:
        stem = "v" if state.endswith("'") else state
        wishes = [f"{stem}_0"] if stem[-1].isdigit() else [f"{stem}0", f"{stem}_0"]
        starts[state] = fresh(wishes, {*taken, *map(str, starts.values())})
    return starts


def positive_symbols(conditions: Iterable[sympy.Basic]) -> set[sympy.Symbol]:
    """The symbols that these conditions state to be positive."""
    return {c.lhs for c in conditions if isinstance(c, sympy.Gt) and c.lhs.is_Symbol and c.rhs == 0}


def stand_ins(
    symbols: Iterable[sympy.Symbol], positive: Collection[sympy.Symbol]
) -> dict[sympy.Symbol, sympy.Symbol]:
    """For each symbol, one that SymPy knows to be real, and positive if it is."""
    return {s: sympy.Dummy(real=True, positive=s in positive or None) for s in symbols}


def sample(symbols: Iterable[sympy.Expr]) -> dict[sympy.Expr, sympy.Expr]:
    """A fraction near 1 for each symbol, with no relation among them and the same in every run."""
    draw = random.Random(7)
    return {s: sympy.Rational(draw.randint(300, 1900), 1009) for s in sorted(symbols, key=str)}


def with_signs(formula: sympy.Expr, positive: Collection[sympy.Symbol]) -> sympy.Expr:
    """The formula as SymPy evaluates it once it knows that these symbols are positive."""
    known = stand_ins(formula.free_symbols & set(positive), positive)
    return formula.xreplace(known).xreplace({new: old for old, new in known.items()})
