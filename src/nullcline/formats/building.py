"""The parts from which the readers and writers of other formats build formulas."""

from collections.abc import Collection, Sequence
from fractions import Fraction

import sympy

from nullcline.model.formulas import tree
from nullcline.model.formulas.lowering import Lowering
from nullcline.model.formulas.tree import Node

KEYWORDS = frozenset(["and", "or", "not", "if"])
"""The words that the model language cannot take as names."""
ZERO, ONE = tree.Number("0"), tree.Number("1")
NO_OTHERWISE = "a formula in pieces is taken to be 0 where none of its conditions holds"


def fresh(name: str, taken: Collection[str]) -> str:
    """The name, with as many underscores after it as make it new."""
    while name in taken or name in KEYWORDS:
        name += "_"
    return name


def negated(node: Node) -> Node:
    return tree.Sum((("-", node),), token=node.token)


def double(value: float) -> Node:
    """The number that a finite double stands for: its shortest decimal, or a simple fraction.

    Formats that hold doubles can write 4/3 only as 1.3333333333333333.
    """
    size = abs(value)
    node: Node = tree.Number(repr(size).removesuffix(".0"))
    fraction = Fraction(size).limit_denominator(10_000)
    if size < 1e6 and float(fraction) == size and fraction != Fraction(repr(size)):
        node = divided(tree.Number(str(fraction.numerator)), tree.Number(str(fraction.denominator)))
    return negated(node) if value < 0 else node


def double_value(value: float) -> sympy.Expr:
    return Lowering().formula(double(value))


def divided(above: Node, below: Node) -> Node:
    return chained(above, "/", below)


def chained(left: Node, operator: str, right: Node) -> Node:
    """left + right, left * right and so on, as one flat sum or product."""
    if operator in "+-":
        terms = left.terms if isinstance(left, tree.Sum) else (("+", left),)
        return tree.Sum((*terms, (operator, right)), token=left.token)
    factors = left.factors if isinstance(left, tree.Product) else (("*", left),)
    return tree.Product((*factors, (operator, right)), token=left.token)


def filled(template: Node, parts: Sequence[Node]) -> Node:
    """A formula in a and b, with these parts in their places."""
    given: dict[Node, Node] = dict(zip(map(tree.Name, "ab"), parts, strict=False))
    return tree.rewrite(template, given.get)


def as_number(node: Node) -> Node:
    """A condition counts as 1 where it holds, and 0 elsewhere."""
    return tree.Call("if", (node, ONE, ZERO), token=node.token) if tree.is_condition(node) else node


def as_condition(node: Node) -> Node:
    """A number counts as true unless it is 0."""
    if tree.is_condition(node):
        return node
    return tree.Comparison((node, ZERO), ("!=",), token=node.token)


def pieces(branches: list[tuple[Node, Node]], otherwise: Node) -> Node:
    """The value of the first (condition, value) whose condition holds."""
    for condition, value in reversed(branches):
        otherwise = tree.Call(
            "if", (as_condition(condition), as_number(value), as_number(otherwise))
        )
    return as_number(otherwise)
