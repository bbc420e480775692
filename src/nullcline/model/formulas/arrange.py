"""SymPy to a tree, ordered as a textbook would order it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

import sympy
from sympy.logic.boolalg import BooleanFunction

from nullcline.model.formulas import tree
from nullcline.model.formulas.functions import SYMPY_FUNCTIONS
from nullcline.model.formulas.tree import Node

_FUNCTION_NAMES = {function: name for name, function in SYMPY_FUNCTIONS.items()}
_CONSTANTS = {
    sympy.pi: "pi",
    sympy.I: "i",
    sympy.oo: "infinity",
    sympy.zoo: "undefined",
    sympy.nan: "undefined",
    sympy.true: "true",
    sympy.false: "false",
}
_Rank = tuple[int, str]


@dataclass(frozen=True)
class Arrangement:
    """The user's order of names, and of the terms in the sums that they wrote."""

    ranks: Mapping[str, int] = field(default_factory=dict)
    moving: frozenset[str] = frozenset()
    """The states and time, which follow the parameters in a product."""
    sums: Mapping[sympy.Expr, tuple[sympy.Expr, ...]] = field(default_factory=dict)
    decimals: frozenset[sympy.Expr] = frozenset()
    """The numbers that the user wrote as decimals."""

    def arrange(self, expression: sympy.Basic) -> Node:
        if expression in _CONSTANTS:
            return tree.Constant(_CONSTANTS[expression])
        if expression.is_Symbol:
            return tree.Name(expression.name)
        if expression.is_Relational:
            sides = (self.arrange(expression.lhs), self.arrange(expression.rhs))
            return tree.Comparison(sides, (expression.rel_op.replace("==", "="),))
        if isinstance(expression, sympy.And | sympy.Or | sympy.Not):
            operands = sorted(expression.args, key=self._ranks)
            return tree.Logic(type(expression).__name__.lower(), tuple(map(self.arrange, operands)))
        if isinstance(expression, BooleanFunction):
            return self.arrange(expression.to_nnf(simplify=False))
        if expression.is_Add:
            return tree.Sum(tuple(self._signed(term) for term in self._terms(expression)))
        if expression.is_Mul or expression.is_Number or expression.is_Pow:
            sign, node = self._signed(expression, leading=True)
            return tree.Sum(((sign, node),)) if sign == "-" else node
        return self._call(expression)

    def _call(self, expression: sympy.Basic) -> Node:
        if expression is sympy.E:
            return tree.Call("exp", (tree.Number("1"),))
        if isinstance(expression, sympy.CRootOf | sympy.NumberSymbol):
            return self.arrange(expression.evalf(15))
        if isinstance(expression, sympy.Piecewise):
            node: Node = tree.Constant("undefined")
            for value, condition in reversed(expression.args):
                branch = (self.arrange(condition), self.arrange(value), node)
                node = branch[1] if condition is sympy.true else tree.Call("if", branch)
            return node
        arguments = expression.args
        if isinstance(expression, sympy.Heaviside):
            if arguments[1] != 1:
                return self.arrange(expression.rewrite(sympy.Piecewise))
            arguments = arguments[:1]
        name = _FUNCTION_NAMES.get(expression.func, type(expression).__name__)
        return tree.Call(name, tuple(map(self.arrange, arguments)))

    def _ranks(self, expression: sympy.Basic) -> list[_Rank]:
        names = [symbol.name for symbol in expression.free_symbols]
        return sorted((self.ranks.get(name, len(self.ranks)), name) for name in names)

    def _degree(self, term: sympy.Expr, foreign: bool = False) -> float:
        """The degree in the states, or in the symbols that are not the model's."""
        degree = 0.0
        for factor in sympy.Mul.make_args(term):
            exponent = factor.exp if factor.is_Pow else sympy.S.One
            names = {symbol.name for symbol in factor.free_symbols}
            if any(n not in self.ranks for n in names) if foreign else names & self.moving:
                degree += abs(float(exponent)) if exponent.is_Rational else 1
        return degree

    def _terms(self, total: sympy.Expr) -> list[sympy.Expr]:
        if total in self.sums:
            return list(self.sums[total])

        def key(term: sympy.Expr, direction: int) -> tuple[object, ...]:
            ranks = self._ranks(term)
            moving = [rank for rank in ranks if rank[1] in self.moving]
            size = (self._degree(term), bool(ranks), not term.is_Rational and not ranks)
            # A symbol from outside the model is the unknown of a polynomial: λ² + aλ + b.
            first = (term.has(sympy.I), -self._degree(term, foreign=True))
            return (*first, *(direction * part for part in size), moving, ranks)

        rising = sorted(total.args, key=lambda term: key(term, 1))
        if not _is_negative(rising[0]) or total.has(sympy.I):
            return rising
        falling = sorted(total.args, key=lambda term: key(term, -1))
        if not _is_negative(falling[0]):
            return falling
        lead = next((term for term in rising if not _is_negative(term)), rising[0])
        return [lead, *(term for term in rising if term is not lead)]

    def _factor_key(self, factor: sympy.Expr) -> tuple[object, ...]:
        base = factor.base if factor.is_Pow else factor
        ranks = self._ranks(factor)
        moving = any(name in self.moving or name not in self.ranks for _, name in ranks)
        shape = 0 if base.is_Symbol else 1 if base.is_Add else 2
        # Coefficients go before the sizes that they scale, as in b K and γ N.
        capital = not moving and all(name[0].isupper() for _, name in ranks)
        return (factor is sympy.I, bool(ranks), moving, shape, capital, ranks)

    def _signed(self, term: sympy.Expr, leading: bool = False) -> tuple[str, Node]:
        """A term as its sign and its size."""
        coefficient, factors = sympy.S.One, []
        for factor in _flat(term):
            if factor.is_Number and factor is not sympy.nan:
                coefficient *= factor
            else:
                factors.append(factor)
        factors.sort(key=self._factor_key)
        negative = bool(coefficient.is_extended_negative)
        powers = [f.args if f.is_Pow else (f, sympy.S.One) for f in factors]
        for mixed in (False, True):
            # Pull the sign out of (-a - b), then let (N - K) absorb a leading minus.
            for index, (base, exponent) in enumerate(powers):
                if base.is_Add and exponent.is_Integer and base not in self.sums:
                    signs = set(map(_is_negative, base.args))
                    absorbs = mixed and leading and negative and exponent.is_odd and True in signs
                    if signs == {True} or absorbs:
                        powers[index] = (-base, exponent)
                        negative ^= bool(exponent.is_odd)
        surds = any(factor.is_number for factor in factors)
        above, below = _coefficient(abs(coefficient), prefer_fraction=surds)
        if (
            factors
            and _is_change_of_units(abs(coefficient))
            and abs(coefficient) not in self.decimals
        ):
            above, below = [], [tree.Number(_digits(Decimal(coefficient.q)))]
        for base, exponent in powers:
            if _is_negative(exponent) and not exponent.free_symbols:
                below.append(self._power(base, -exponent))
            else:
                above.append(self._power(base, exponent))
        parts = [("*", node) for node in above or [tree.Number("1")]]
        if below:
            parts.append(("/", tree.product([("*", node) for node in below])))
        return "-" if negative else "+", tree.product(parts)

    def _power(self, base: sympy.Expr, exponent: sympy.Expr) -> Node:
        if exponent == 1:
            return self.arrange(base)
        if exponent == sympy.S.Half:
            return tree.Call("sqrt", (self.arrange(base),))
        return tree.Power(self.arrange(base), self.arrange(exponent))


def _flat(term: sympy.Expr) -> list[sympy.Expr]:
    return [inner for part in term.args for inner in _flat(part)] if term.is_Mul else [term]


def _is_negative(term: sympy.Expr) -> bool:
    return bool(term.as_coeff_Mul()[0].is_extended_negative)


def _is_change_of_units(size: sympy.Expr) -> bool:
    """Whether a coefficient is 1/100, 1/1000 or the like, which reads best as a divisor."""
    return bool(
        size.is_Rational and size.p == 1 and size.q >= 100 and str(size.q).strip("0") == "1"
    )


def _coefficient(size: sympy.Expr, prefer_fraction: bool) -> tuple[list[Node], list[Node]]:
    """What an unsigned number puts above and below the line."""
    if size.is_Float:
        digits = _digits(Decimal(str(sympy.Float(size, 15))))
        return [tree.Number(digits)] if digits != "1" else [], []
    if not size.is_Rational:
        return [tree.Constant(_CONSTANTS[size])], []
    above, below = int(size.p), int(size.q)
    places = below.bit_length()
    # Halves and quarters are fractions to a reader; fifths and hundredths came from decimals.
    decimal = below % 5 == 0 or (above > 100 and below <= 16)
    if decimal and 10**places % below == 0 and not (prefer_fraction and below <= 100):
        return [tree.Number(_digits(Decimal(f"{above * 10**places // below}e-{places}")))], []
    top: list[Node] = [tree.Number(_digits(Decimal(above)))] if above != 1 else []
    return top, [tree.Number(_digits(Decimal(below)))] if below != 1 else []


def _digits(number: Decimal) -> str:
    """Positional notation, or scientific where that saves a long row of zeros."""
    figures = "".join(map(str, number.as_tuple().digits)).rstrip("0")
    if not figures:
        return "0"
    power = number.adjusted()
    if power < -5 or power - len(figures) >= 6:
        return f"{figures[0]}.{figures[1:]}".removesuffix(".") + f"e{power}"
    positional = f"{number:f}"
    return positional.rstrip("0").removesuffix(".") if "." in positional else positional
