"""Equations and definitions in the form in which they were written."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import sympy

from nullcline.model.formulas import tree
from nullcline.model.formulas.arrange import Arrangement
from nullcline.model.formulas.latex import as_latex
from nullcline.model.formulas.text import as_pretty, as_text


@dataclass(frozen=True, repr=False)
class Equation:
    name: str
    """The state, definition or function that it gives."""
    kind: Literal["rate", "definition", "function"]
    left: tree.Node
    right: tree.Node
    taken: frozenset[str] = field(default=frozenset(), compare=False)
    """The model's names, which decide whether e and pi can stand for the constants."""

    @property
    def text(self) -> str:
        return as_text(self._whole, self.taken)

    @property
    def pretty(self) -> str:
        return as_pretty(self._whole, self.taken)

    @property
    def latex(self) -> str:
        return as_latex(self._whole, self.taken)

    @property
    def _whole(self) -> tree.Node:
        return tree.Comparison((self.left, self.right), ("=",))

    def __repr__(self) -> str:
        return f"Equation({self.text!r})"


def equations_of(
    rates: Mapping[str, sympy.Expr], time: str, arrangement: Arrangement
) -> tuple[Equation, ...]:
    """Equations for rates that nobody typed. States y and y' share one of second order."""
    equations = []
    for state, rate in rates.items():
        if f"{state}'" in rates and rate == sympy.Symbol(f"{state}'"):
            continue
        stem = state.rstrip("'")
        left = tree.Derivative(stem, len(state) - len(stem) + 1, tree.by(time))
        equations.append(Equation(stem, "rate", left, arrangement.arrange(rate)))
    return tuple(equations)
