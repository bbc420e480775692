"""The equations whose zeros are sought: the rates with values put in, on one level set."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sympy
from numpy.typing import NDArray

from nullcline.analysis.conservation import Level
from nullcline.analysis.domain import Domain, known_values
from nullcline.model.calculus import derivative, jacobian
from nullcline.model.model import Model


@dataclass(frozen=True)
class System:
    """The rates of the free `variables`. `coordinates` gives every state in terms of them."""

    model: Model
    domain: Domain
    level: Level | None

    @cached_property
    def variables(self) -> tuple[sympy.Symbol, ...]:
        return tuple(map(self.model.symbol, self.level.free if self.level else self.model.states))

    @cached_property
    def rates(self) -> tuple[sympy.Expr, ...]:
        rates = dict(zip(self.model.variables, self.model.valued_rates, strict=True))
        return tuple(self.restrict(rates[x]) for x in self.variables)

    @cached_property
    def coordinates(self) -> tuple[sympy.Expr, ...]:
        return tuple(map(self.restrict, self.model.variables))

    @cached_property
    def conditions(self) -> tuple[sympy.Basic, ...]:
        """The domain, in the free variables."""
        return tuple(map(self.restrict, (*self.domain.conditions, *self.constraints)))

    @cached_property
    def constraints(self) -> tuple[sympy.Basic, ...]:
        """The assumed equations between states that the level set does not stand for."""
        states, values = set(self.model.variables), known_values(self.model)
        equations = [a.xreplace(values) for a in self.model.assumptions]
        return tuple(
            e
            for e in equations
            if isinstance(e, sympy.Eq) and e.free_symbols and e.free_symbols <= states
            if not self.level or jacobian([e.lhs - e.rhs], self.model.variables).free_symbols
        )

    @cached_property
    def faces(self) -> tuple[sympy.Expr, ...]:
        """Formulas that are zero on the domain's edges and positive inside it."""
        return tuple(c.gts - c.lts for c in self.conditions if hasattr(c, "gts"))

    @cached_property
    def jacobian(self) -> sympy.ImmutableMatrix:
        return jacobian(self.rates, self.variables)

    @cached_property
    def tangents(self) -> NDArray[np.float64]:
        """The matrix that turns a step in the free variables into a step in all states."""
        rows = [[float(derivative(c, x)) for x in self.variables] for c in self.coordinates]
        return np.array(rows)

    def restrict(self, formula: sympy.Basic) -> sympy.Basic:
        return self.level.restrict(formula) if self.level else formula
