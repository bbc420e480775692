"""A tree to one line of text: in the model language, or for reading in a terminal."""

from collections.abc import Collection
from dataclasses import dataclass
from enum import IntEnum

from nullcline.model.formulas import tree
from nullcline.model.formulas.tree import Node

_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_PRETTY = {"-": "−", "<=": "≤", ">=": "≥", "!=": "≠", "pi": "π", "infinity": "∞"}


class Binding(IntEnum):
    """How tightly a node holds together. A looser one needs brackets inside a tighter one."""

    OR = 0
    AND = 1
    NOT = 2
    COMPARISON = 3
    SUM = 4
    PRODUCT = 5
    POWER = 6
    ATOM = 7


def binding(node: Node) -> Binding:
    match node:
        case tree.Logic(word):
            return Binding[word.upper()]
        case tree.Comparison():
            return Binding.COMPARISON
        case tree.Sum():
            return Binding.SUM
        case tree.Product():
            return Binding.PRODUCT
        case tree.Power():
            return Binding.POWER
        case tree.Derivative(time=time) if time:
            return Binding.PRODUCT
    return Binding.ATOM


def as_text(node: Node, taken: Collection[str] = ()) -> str:
    """The model language with every * written. `taken` holds the model's own names."""
    return _Line(False, taken).show(node)


def as_pretty(node: Node, taken: Collection[str] = ()) -> str:
    """Spaces for multiplication, raised exponents and true minus signs."""
    return _Line(True, taken).show(node)


@dataclass(frozen=True)
class _Line:
    pretty: bool
    taken: Collection[str]

    def show(self, node: Node, least: int = Binding.OR) -> str:
        text = self._bare(node)
        return f"({text})" if binding(node) < least else text

    def _sign(self, sign: str) -> str:
        return _PRETTY.get(sign, sign) if self.pretty else sign

    def _bare(self, node: Node) -> str:
        match node:
            case tree.Number(text) | tree.Name(text):
                return text
            case tree.Constant("pi") if "pi" in self.taken or "π" in self.taken:
                return "acos(-1)"
            case tree.Constant("i") if not self.pretty or "i" in self.taken:
                return "√(−1)" if self.pretty else "sqrt(-1)"
            case tree.Constant(name):
                return self._sign(name)
            case tree.Start(state):
                return f"{state}(0)"
            case tree.Derivative(name, order, ""):
                return name + "'" * order
            case tree.Derivative(name, order, time):
                raised = str(order).translate(_RAISED) if self.pretty else f"^{order}"
                if order == 1:
                    return f"d{name}/d{time}"
                return f"d{raised}{'' if self.pretty else ' '}{name}/d{time}{raised}"
            case tree.Sum(terms):
                (first, head), *rest = [(s, self.show(t, Binding.PRODUCT)) for s, t in terms]
                tail = "".join(f" {self._sign(sign)} {term}" for sign, term in rest)
                return (self._sign("-") if first == "-" else "") + head + tail
            case tree.Product(factors):
                return self._product(factors)
            case tree.Power(base, exponent):
                return self._power(base, exponent)
            case tree.Call("sqrt", (argument,)) if self.pretty:
                return "√" + self.show(argument, Binding.ATOM)
            case tree.Call("abs", (argument,)) if self.pretty:
                return f"|{self.show(argument)}|"
            case tree.Call(function, arguments):
                return f"{function}({', '.join(map(self.show, arguments))})"
            case tree.Comparison(operands, operators):
                head, *sides = [self.show(operand, Binding.SUM) for operand in operands]
                links = zip(operators, sides, strict=True)
                return head + "".join(f" {self._sign(sign)} {side}" for sign, side in links)
            case tree.Logic("not", (operand,)):
                return f"not {self.show(operand, Binding.SUM)}"
            case tree.Logic(word, operands):
                return f" {word} ".join(self.show(part, Binding.NOT) for part in operands)
        raise TypeError(f"not a formula: {node!r}")

    def _product(self, factors: tuple[tuple[str, Node], ...]) -> str:
        pieces: list[str] = []
        divided = False
        for operator, factor in factors:
            loose = operator == "*" and isinstance(factor, tree.Derivative)
            text = self.show(factor, Binding.PRODUCT if loose else Binding.POWER)
            if self.pretty and pieces and operator == "*":
                # Without brackets, b/N S would put S under the line for many readers.
                pieces = ["(", *pieces, ")"] if divided else pieces
                operator = "·" if text[0] in ".0123456789" else " "
            pieces += [operator, text] if pieces else [text]
            divided = operator == "/"
        return "".join(pieces)

    def _power(self, base: Node, exponent: Node) -> str:
        below = self.show(base, Binding.ATOM)
        if below.startswith("√") or (isinstance(base, tree.Number) and "e" in below.lower()):
            below = f"({below})"
        whole = as_text(exponent) if self.pretty else ""
        if whole.removeprefix("-").isascii() and whole.removeprefix("-").isdigit():
            return below + whole.translate(_RAISED)
        return f"{below}^{self.show(exponent, Binding.ATOM)}"
