"""A formula in the form and order in which it is written."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from nullcline.model.formulas.tokens import Token


@dataclass(frozen=True)
class Node:
    token: Token | None = field(default=None, compare=False, repr=False, kw_only=True)


@dataclass(frozen=True)
class Number(Node):
    """An unsigned decimal, as typed."""

    digits: str


@dataclass(frozen=True)
class Name(Node):
    name: str


@dataclass(frozen=True)
class Constant(Node):
    """One of pi, i, infinity, undefined, true and false."""

    name: str


@dataclass(frozen=True)
class Derivative(Node):
    """Written with primes if `time` is empty, and as dx/dt otherwise."""

    name: str
    order: int
    time: str = ""

    @property
    def primed(self) -> str:
        return self.name + "'" * self.order


@dataclass(frozen=True)
class Start(Node):
    """x(0)."""

    state: str


@dataclass(frozen=True)
class Sum(Node):
    """Terms, each after "+" or "-". A negation is a sum of one term."""

    terms: tuple[tuple[str, Node], ...]


@dataclass(frozen=True)
class Product(Node):
    """Factors, each after "*" or "/", applied from left to right."""

    factors: tuple[tuple[str, Node], ...]


@dataclass(frozen=True)
class Power(Node):
    base: Node
    exponent: Node


@dataclass(frozen=True)
class Call(Node):
    function: str
    arguments: tuple[Node, ...]


@dataclass(frozen=True)
class Comparison(Node):
    """A chain such as 0 < p <= 1, with one operator fewer than operands."""

    operands: tuple[Node, ...]
    operators: tuple[str, ...]


@dataclass(frozen=True)
class Logic(Node):
    """Conditions joined by "and" or "or", or one condition after "not"."""

    word: str
    operands: tuple[Node, ...]


def by(time: str) -> str:
    """The `time` of a derivative whose form is open: primes serve for t, and dx/ds for others."""
    return "" if time == "t" else time


def is_condition(node: Node) -> bool:
    truth = isinstance(node, Constant) and node.name in ("true", "false")
    return truth or isinstance(node, Comparison | Logic)


def product(factors: list[tuple[str, Node]]) -> Node:
    """The product of these factors, or the factor itself if there is only one."""
    first = factors[0][1]
    return Product(tuple(factors), token=first.token) if factors[1:] else first


def walk(node: Node) -> Iterator[Node]:
    """The node and every node inside it, from left to right."""
    waiting = [node]
    while waiting:
        yield (node := waiting.pop())
        match node:
            case Sum(parts) | Product(parts):
                waiting += (part for _, part in reversed(parts))
            case Power(base, exponent):
                waiting += (exponent, base)
            case Call(_, inner) | Comparison(inner) | Logic(_, inner):
                waiting += reversed(inner)


def names(node: Node) -> set[str]:
    return {part.name for part in walk(node) if isinstance(part, Name)}


def calls(node: Node) -> set[str]:
    """The functions that a formula calls."""
    return {part.function for part in walk(node) if isinstance(part, Call)}


def rewrite(node: Node, change: Callable[[Node], Node | None]) -> Node:
    """The node with each part replaced for which `change` gives something, innermost first."""

    def inside(part: Node) -> Node:
        return rewrite(part, change)

    match node:
        case Sum(terms):
            node = replace(node, terms=tuple((sign, inside(term)) for sign, term in terms))
        case Product(factors):
            node = replace(node, factors=tuple((sign, inside(part)) for sign, part in factors))
        case Power(base, exponent):
            node = replace(node, base=inside(base), exponent=inside(exponent))
        case Call(_, arguments):
            node = replace(node, arguments=tuple(map(inside, arguments)))
        case Comparison(operands) | Logic(_, operands):
            node = replace(node, operands=tuple(map(inside, operands)))
    return change(node) or node
