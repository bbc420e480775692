"""A tree to LaTeX, within what pdflatex, latex2mathml and Matplotlib's mathtext share."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from nullcline.model.formulas import tree
from nullcline.model.formulas.functions import ALIASES, BUILT_IN
from nullcline.model.formulas.names import latex_name
from nullcline.model.formulas.text import Binding, binding
from nullcline.model.formulas.tree import Node

_SIGNS = {"<=": r"\leq", ">=": r"\geq", "!=": r"\neq"}
_CONSTANTS = {"pi": r"\pi", "i": "i", "infinity": r"\infty"}
_COMMANDS = ("sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth")
_OPERATORS = {
    **{name: "\\" + name for name in (*_COMMANDS, "exp", "log", "ln", "min", "max")},
    **{f"{a}{name}": f"\\arc{name}" for name in _COMMANDS[:3] for a in ("a", "arc")},
    "log10": r"\log_{10}",
    "log2": r"\log_{2}",
}
_FENCES = {"abs": ("|", "|"), "floor": (r"\lfloor", r"\rfloor"), "ceil": (r"\lceil", r"\rceil")}


def as_latex(node: Node, taken: Collection[str] = ()) -> str:
    """LaTeX for math mode. `taken` holds the model's own names."""
    return _Typesetter(taken).show(node)


def latex_matrix(rows: Sequence[Sequence[str]]) -> str:
    """A matrix of LaTeX entries. Mathtext has no environments, so figures cannot show it."""
    body = r" \\ ".join(" & ".join(row) for row in rows)
    return rf"\begin{{pmatrix}} {body} \end{{pmatrix}}"


def _bracketed(latex: str) -> str:
    return rf"\left({latex}\right)"


@dataclass(frozen=True)
class _Typesetter:
    taken: Collection[str]
    raised: bool = False
    """In an exponent, where a slash reads better than a stacked fraction."""

    def show(self, node: Node, least: int = Binding.OR) -> str:
        latex = self._bare(node)
        return _bracketed(latex) if binding(node) < least else latex

    def _bare(self, node: Node) -> str:
        match node:
            case tree.Number(digits):
                return _number(digits)
            case tree.Name(name):
                return latex_name(name)
            case tree.Constant("i") if "i" in self.taken:
                return r"\mathrm{i}"
            case tree.Constant(name):
                return _CONSTANTS.get(name, rf"\mathrm{{{name}}}")
            case tree.Start(state):
                return f"{latex_name(state)}(0)"
            case tree.Derivative(name, order, ""):
                return latex_name(name + "'" * order)
            case tree.Derivative(name, order, time):
                power = f"^{{{order}}}" if order > 1 else ""
                return rf"\frac{{d{power}{latex_name(name)}}}{{d{latex_name(time)}{power}}}"
            case tree.Sum(terms):
                shown = (f"{sign} {self.show(term, Binding.PRODUCT)}" for sign, term in terms)
                return re.sub(r"^\+ |^(-) ", r"\1", " ".join(shown))
            case tree.Product(factors):
                return self._product(factors)
            case tree.Power(base, exponent):
                return self._power(base, exponent)
            case tree.Call(function, arguments):
                return self._call(function, arguments)
            case tree.Comparison(operands, operators):
                head, *sides = [self.show(operand, Binding.SUM) for operand in operands]
                links = zip(operators, sides, strict=True)
                return head + "".join(f" {_SIGNS.get(sign, sign)} {side}" for sign, side in links)
            case tree.Logic("not", (operand,)):
                return r"\mathrm{not}\;" + self.show(operand, Binding.SUM)
            case tree.Logic(word, operands):
                parts = (self.show(part, Binding.NOT) for part in operands)
                return rf" \;\mathrm{{{word}}}\; ".join(parts)
        raise TypeError(f"not a formula: {node!r}")

    def _product(self, factors: tuple[tuple[str, Node], ...]) -> str:
        pieces: list[str] = []
        above: list[Node] = []
        below: list[Node] = []
        for operator, factor in factors:
            if operator == "*" and below:
                pieces.append(self._fraction(above, below, followed=True))
                above, below = [], []
            (above if operator == "*" else below).append(factor)
        pieces.append(self._fraction(above, below) if below else self._row(above))
        return _side_by_side(pieces)

    def _fraction(self, above: list[Node], below: list[Node], followed: bool = False) -> str:
        if self.raised:
            divisors = (self._divisor(factor) for factor in below)
            slashed = "/".join([self._row(above), *divisors])
            return _bracketed(slashed) if followed else slashed
        top, bottom = (
            self.show(side[0]) if len(side) == 1 else self._row(side) for side in (above, below)
        )
        return rf"\frac{{{top}}}{{{bottom}}}"

    def _divisor(self, factor: Node) -> str:
        latex = self.show(factor, Binding.POWER)
        return _bracketed(latex) if isinstance(factor, tree.Number) and " " in latex else latex

    def _row(self, factors: list[Node]) -> str:
        least = Binding.POWER if self.raised else Binding.PRODUCT
        return _side_by_side([self.show(factor, least) for factor in factors])

    def _power(self, base: Node, exponent: Node) -> str:
        below = self.show(base, Binding.ATOM)
        if binding(base) == Binding.ATOM and ("^" in below or below.endswith("'")):
            below = _bracketed(below)
        return f"{below}^{{{replace(self, raised=True).show(exponent)}}}"

    def _call(self, function: str, arguments: tuple[Node, ...]) -> str:
        if function == "exp" and "e" not in self.taken:
            if arguments[0] == tree.Number("1"):
                return "e"
            return f"e^{{{replace(self, raised=True).show(arguments[0])}}}"
        inside = ", ".join(map(self.show, arguments))
        if function == "sqrt":
            return rf"\sqrt{{{inside}}}"
        if function in _FENCES:
            left, right = _FENCES[function]
            return rf"\left{left} {inside} \right{right}"
        if function in _OPERATORS:
            return _OPERATORS[function] + _bracketed(inside)
        if function in BUILT_IN:
            return rf"\mathrm{{{ALIASES.get(function, function)}}}{_bracketed(inside)}"
        return latex_name(function) + _bracketed(inside)


def _number(digits: str) -> str:
    mantissa, _, exponent = digits.lower().partition("e")
    mantissa = ("0" if mantissa.startswith(".") else "") + mantissa.removesuffix(".")
    if not exponent:
        return mantissa
    power = f"10^{{{int(exponent)}}}"
    return power if mantissa == "1" else rf"{mantissa} \times {power}"


def _side_by_side(factors: list[str]) -> str:
    pieces = factors[:1]
    for factor in factors[1:]:
        before = pieces[-1]
        # Side by side, 2 and 3 would read as 23, and 2 and 1/3 as a mixed number.
        if factor[0].isdigit() or (before[0].isdigit() and re.match(r"\\frac\{\d", factor)):
            pieces.append(r" \cdot ")
        else:
            words = before.startswith(r"\mathrm") or factor.startswith(r"\mathrm")
            pieces.append(r" \, " if words else " ")
        pieces.append(factor)
    return "".join(pieces)
