"""The changes of units that leave a model's equations as they are.

Each name gets a weight. Terms that are added, or compared, must weigh the same, and the argument of
a function must weigh nothing. The weights that obey these rules are a null space.
"""

import itertools
from collections.abc import Iterable, Iterator, Sequence

import sympy
from sympy.polys.matrices import DomainMatrix

from nullcline.algebra.budget import checkpoint

_MOST_FACTORS = 4
_MOST_TRIALS = 400


class Dimensions:
    """The weights of symbols under all changes of units that keep some formulas free of units."""

    def __init__(
        self,
        formulas: Iterable[sympy.Basic],
        moving: Sequence[sympy.Symbol],
        parameters: Sequence[sympy.Symbol],
    ) -> None:
        self._moving = moving
        self._symbols = [*moving, *parameters]
        self._rules = [sympy.zeros(1, len(self._symbols))]
        for formula in formulas:
            self.pin(formula)

    def pin(self, formula: sympy.Basic) -> None:
        """Allow only changes of units that leave this formula, or condition, alone."""
        self._rules.append(self._weigh(formula))
        self._known: sympy.Matrix | None = None

    def weight(self, monomial: sympy.Expr) -> sympy.Matrix:
        """A monomial's weight under each independent change of units, as a column."""
        if self._known is None:
            rules = {tuple(rule) for rule in self._rules}
            basis = sympy.Matrix(sorted(rules, key=str)).nullspace(simplify=sympy.cancel)
            self._known = sympy.Matrix.hstack(sympy.zeros(len(self._symbols), 1), *basis).T
        return (self._known * self._weigh(monomial).T).applyfunc(sympy.cancel)

    def is_free(self, monomial: sympy.Expr) -> bool:
        """Whether a monomial has no units."""
        return not any(self.weight(monomial))

    def monomial(self, symbol: sympy.Symbol, factors: Sequence[sympy.Symbol]) -> sympy.Expr | None:
        """A product of powers of `factors` with the units of `symbol`, if there is one."""
        powers = solve([self.weight(factor) for factor in factors], self.weight(symbol))
        if powers is None:
            return None
        return sympy.Mul(*(f**p for f, p in zip(factors, powers, strict=True)))

    def monomials(
        self, symbol: sympy.Symbol, factors: Sequence[sympy.Symbol]
    ) -> Iterator[sympy.Expr]:
        """Such products, among them all the short ones."""
        weights = {f: self.weight(f) for f in factors if not self.is_free(f)}
        target = self.weight(symbol)
        needed = {k for k, entry in enumerate(target) if entry != 0}
        subsets = (
            chosen
            for size in range(1, _MOST_FACTORS)
            for chosen in itertools.combinations(weights, size)
            if all(any(weights[f][k] != 0 for f in chosen) for k in needed)
        )
        for chosen in (*itertools.islice(subsets, _MOST_TRIALS), tuple(weights)):
            checkpoint()
            if (powers := solve([weights[f] for f in chosen], target)) is not None:
                yield sympy.Mul(*(f**p for f, p in zip(chosen, powers, strict=True)))

    def _weigh(self, part: sympy.Basic) -> sympy.Matrix:
        nothing = sympy.zeros(1, len(self._symbols))
        if part.is_Symbol:
            return sympy.Matrix([[int(symbol == part) for symbol in self._symbols]])
        if not part.free_symbols:
            return nothing
        if part.is_Mul:
            return sum(map(self._weigh, part.args), nothing)
        if part.is_Pow and not part.exp.has(*self._moving):
            self._rules += [self._weigh(symbol) for symbol in part.exp.free_symbols]
            return self._weigh(part.base) * part.exp
        if isinstance(part, sympy.Piecewise):
            for _, condition in part.args:
                self._weigh(condition)
            return self._alike([value for value, _ in part.args])
        if part.is_Add or isinstance(part, sympy.Min | sympy.Max | sympy.Abs | sympy.Mod):
            return self._alike(part.args)
        if part.is_Relational or isinstance(part, sympy.sign | sympy.Heaviside):
            self._alike(part.args if part.is_Relational else part.args[:1])
        else:
            self._rules += [self._weigh(argument) for argument in part.args]
        return nothing

    def _alike(self, parts: Sequence[sympy.Basic]) -> sympy.Matrix:
        first, *rest = [self._weigh(part) for part in parts if part != 0] or [self._weigh(parts[0])]
        self._rules += [other - first for other in rest]
        return first


def solve(columns: Sequence[sympy.Matrix], target: sympy.Matrix) -> list[sympy.Expr] | None:
    """Weights that combine the columns into the target, favoring the first columns."""
    table = DomainMatrix.from_Matrix(sympy.Matrix.hstack(*columns, target)).to_field()
    reduced, pivots = table.rref()
    if len(columns) in pivots:
        return None
    last = reduced.to_Matrix()[:, -1]
    return [last[pivots.index(k)] if k in pivots else sympy.S.Zero for k in range(len(columns))]
