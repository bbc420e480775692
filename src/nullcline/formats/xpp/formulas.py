"""XPPAUT's formulas, with its own precedence.

Powers and comparisons bind tightest, then * / & and a leading minus, then + - |. Each level is
applied from left to right, so 2^3^2 is 64 and 1+2<4 is 1+(2<4).
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal

from nullcline.formats.building import as_condition, as_number, chained, negated, pieces
from nullcline.formats.unsupported import Feature, unsupported
from nullcline.formats.xpp.lines import MOST_COPIES, Line
from nullcline.model.errors import InputError, suggestion
from nullcline.model.formulas import limits, tree
from nullcline.model.formulas.arithmetic import substitute
from nullcline.model.formulas.cursor import Cursor
from nullcline.model.formulas.lowering import Lowering
from nullcline.model.formulas.tokens import Token
from nullcline.model.formulas.tree import Node

NAME = r"[A-Za-z_][A-Za-z0-9_]*"
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_SAME = "sin cos tan asin acos atan sinh cosh tanh exp ln log log10 sqrt abs sign ceil"
FUNCTIONS = {
    **{name: (name, 1) for name in _SAME.split()},
    **{name: (name, 2) for name in ("atan2", "max", "min", "mod")},
    "heav": ("heaviside", 1),
    "flr": ("floor", 1),
}
"""The model language's name for each function, and its number of arguments."""
REFUSED: dict[str, Feature] = {
    "delay": "delays",
    "del_shft": "delays",
    "ran": "noise",
    "normal": "noise",
    "poisson": "noise",
}
SPECIAL = ("besselj", "bessely", "besseli", "erf", "erfc", "lgamma", "hom_bcs", "ishift")
_TOKEN = re.compile(rf"(?P<number>{NUMBER})|[iI]'|(?P<name>{NAME})|\*\*|[<>=!]=|.")
_COMPARISONS = {"<": "<", ">": ">", "<=": "<=", ">=": ">=", "==": "=", "!=": "!="}


@dataclass
class Vocabulary:
    """What each name means, by its spelling in lower case."""

    quantities: dict[str, Node] = field(default_factory=dict)
    functions: dict[str, tuple[str, int]] = field(default_factory=lambda: dict(FUNCTIONS))
    rows: list[list[str]] = field(default_factory=list)
    """Names in the order of their declaration, which shift() counts along."""
    numbers: dict[str, Node] = field(default_factory=dict)
    """Constants that cannot be changed, and so may bound a sum."""
    steps: int = 0


def formula(line: Line, vocabulary: Vocabulary, local: Mapping[str, Node] | None = None) -> Node:
    parser = _Parser(line.squeezed(), vocabulary, dict(local or {}))
    node = parser.sum()
    if parser.next.kind != "end":
        raise parser.unexpected()
    return as_number(node)


class _Parser(Cursor):
    def __init__(self, line: Line, vocabulary: Vocabulary, local: dict[str, Node]) -> None:
        tokens = [
            Token(
                "number" if match["number"] else "name" if match["name"] else "operator",
                match[0].lower(),
                line.source,
                line.offsets[match.start()],
                detail=match[0],
            )
            for match in _TOKEN.finditer(line.text)
        ]
        super().__init__([*tokens, replace(line.at(len(line.text)), kind="end")])
        self.vocabulary, self.local = vocabulary, local

    def take(self) -> Token:
        token = super().take()
        self.vocabulary.steps += 1
        if self.vocabulary.steps > limits.TOTAL_PARTS:
            raise limits.too_many_parts().at(self.next.place)
        return token

    def expect(self, text: str) -> None:
        if self.next.text != text:
            raise self.next.error(f"{text} is missing here.", "Check the brackets and commas.")
        self.take()

    def sum(self) -> Node:
        node = self.signed(self.product)
        while self.next.text in ("+", "-", "|"):
            node = _combined(node, self.take(), self.signed(self.product))
        return node

    def signed(self, rule: Callable[[], Node]) -> Node:
        if self.next.text not in ("+", "-"):
            return rule()
        sign = self.take()
        node = self.nested(lambda: self.signed(rule))
        return negated(as_number(node)) if sign.text == "-" else node

    def product(self) -> Node:
        node = self.power()
        while self.next.text in ("*", "/", "&"):
            node = _combined(node, self.take(), self.signed(self.power))
        return node

    def power(self) -> Node:
        node = self.atom()
        while self.next.text in ("^", "**", *_COMPARISONS):
            node = _combined(node, self.take(), self.signed(self.atom))
        return node

    def bracketed(self) -> list[Node]:
        self.expect("(")
        inner = [self.nested(self.sum)]
        while self.next.text == ",":
            self.take()
            inner.append(self.nested(self.sum))
        self.expect(")")
        return inner

    def arguments(self, function: Token, count: int) -> list[Node]:
        inner = self.bracketed()
        if len(inner) != count:
            wanted = f"{count} argument{'s' * (count > 1)}"
            raise function.error(f"{function.detail} takes {wanted}, not {len(inner)}.")
        return inner

    def atom(self) -> Node:
        token = self.next
        if token.kind == "number":
            return tree.Number(_tidy(self.take().text), token=token)
        if token.text == "(":
            return self.arguments(replace(token, detail="A bracket"), 1)[0]
        if token.kind != "name" and token.text != "i'":
            raise self.unexpected()
        word = self.take().text
        if self.next.text in ("(", "{", "["):
            return self.call(token)
        if meaning := self.local.get(word) or self.vocabulary.quantities.get(word):
            return replace(meaning, token=token)
        hint = suggestion(word, self.vocabulary.quantities)
        raise token.error(
            f"{token.detail} is not declared.", f"{hint}Declare it as in par {token.detail}=1."
        )

    def call(self, token: Token) -> Node:
        word = token.text
        if word in self.vocabulary.functions:
            name, count = self.vocabulary.functions[word]
            return tree.Call(name, tuple(map(as_number, self.arguments(token, count))), token=token)
        if word == "if":
            (test,) = self.arguments(token, 1)
            self.expect("then")
            (one,) = self.arguments(token, 1)
            self.expect("else")
            return pieces([(test, one)], *self.arguments(token, 1))
        if word == "not":
            return tree.Logic("not", (as_condition(*self.arguments(token, 1)),), token=token)
        if word == "sum":
            return self.series(token)
        if word == "shift":
            return self.shifted(token)
        if word in REFUSED:
            raise unsupported(token, word, REFUSED[word])
        if word in SPECIAL:
            raise token.error(f"The function {word} is not supported.", "Write out a formula.")
        hint = "To multiply, write *." if word in self.vocabulary.quantities else ""
        raise token.error(
            f"There is no function {token.detail}.",
            hint or f"{suggestion(word, self.vocabulary.functions)}Define it as in {word}(u)=u^2.",
        )

    def series(self, token: Token) -> Node:
        low, high = (self.whole(end, token) for end in self.arguments(token, 2))
        if not 0 <= high - low < MOST_COPIES:
            raise token.error(f"A sum runs upward, and has at most {MOST_COPIES} terms.")
        self.expect("of")
        first, outer, terms = self.index, self.local, []
        for count in range(low, high + 1):
            size = tree.Number(str(abs(count)))
            self.index, self.local = first, {**outer, "i'": negated(size) if count < 0 else size}
            terms.append(("+", as_number(*self.arguments(token, 1))))
        self.local = outer
        return tree.Sum(tuple(terms), token=token)

    def shifted(self, token: Token) -> Node:
        base, step = self.arguments(token, 2)
        for row in self.vocabulary.rows:
            if isinstance(base, tree.Name) and base.name in row:
                index = row.index(base.name) + self.whole(step, token)
                if 0 <= index < len(row):
                    return tree.Name(row[index], token=token)
        raise token.error("This shift does not lead from one state or parameter to another.")

    def whole(self, node: Node, token: Token) -> int:
        lowering = Lowering()
        if tree.calls(node) <= {"if", *(name for name, _ in FUNCTIONS.values())}:
            value, numbers = lowering.formula(as_number(node)), self.vocabulary.numbers
            known = [symbol for symbol in value.free_symbols if symbol.name in numbers]
            value = substitute(value, {s: lowering.formula(numbers[s.name]) for s in known})
            if value.is_Rational:
                return int(value)
        raise token.error(
            f"{token.text} is read only with fixed whole numbers as its indices.",
            "Write the numbers in, or declare them with number.",
        )

    def unexpected(self) -> InputError:
        token = self.next
        if token.kind == "end":
            return token.error("The formula ends too soon.", "To continue a line, end it with \\.")
        return token.error(
            f"{token.detail} is out of place here.", "Check for a missing operator or bracket."
        )


def _tidy(digits: str) -> str:
    """0.25 for the .25e0 that Fortran habits leave in these files."""
    small = re.fullmatch(r"[0-9.]{1,15}e[-+]?0*[0-3]", digits)
    return f"{Decimal(digits).normalize():f}" if small else digits


def _combined(left: Node, operator: Token, right: Node) -> Node:
    sign = operator.text
    if sign in "&|":
        word = "and" if sign == "&" else "or"
        return tree.Logic(word, (as_condition(left), as_condition(right)), token=operator)
    left, right = as_number(left), as_number(right)
    if sign in _COMPARISONS:
        return tree.Comparison((left, right), (_COMPARISONS[sign],), token=operator)
    if sign in ("^", "**"):
        return tree.Power(left, right, token=operator)
    return chained(left, sign, right)
