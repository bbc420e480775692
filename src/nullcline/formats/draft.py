"""A model as trees of formulas: what the readers of other formats fill in."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

import sympy

from nullcline.formats.language.declarations import duplicate
from nullcline.formats.language.reader import solve_for
from nullcline.model.equation import Equation
from nullcline.model.errors import InputError
from nullcline.model.formulas import limits, tree
from nullcline.model.formulas.lowering import Function, Lowering
from nullcline.model.formulas.tokens import Token
from nullcline.model.formulas.tree import Node
from nullcline.model.model import Model
from nullcline.model.system import System, dependency_order

KEYWORDS = frozenset(["and", "or", "not", "if"])
"""The words that the model language cannot take as names."""
ZERO, ONE = tree.Number("0"), tree.Number("1")
NO_OTHERWISE = "a formula in pieces is taken to be 0 where none of its conditions holds"


@dataclass
class Draft:
    time: str = "t"
    title: str = ""
    notes: list[str] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)
    views: dict[str, tuple[Node, Node]] = field(default_factory=dict)
    unvalued: list[str] = field(default_factory=list)
    """Parameters that are declared without a value."""
    _rates: dict[str, tuple[int, Node, Node]] = field(default_factory=dict)
    _definitions: dict[str, Node] = field(default_factory=dict)
    _functions: dict[str, tuple[tuple[str, ...], Node]] = field(default_factory=dict)
    _start: dict[str, Node] = field(default_factory=dict)
    _claims: dict[str, Token] = field(default_factory=dict)

    def rate(self, state: str, formula: Node, at: Token) -> None:
        left = tree.Derivative(state, 1, "" if self.time == "t" else self.time)
        self.equation(left, left, formula, at)

    def equation(self, subject: tree.Derivative, left: Node, right: Node, at: Token) -> None:
        self._claim(subject.name, at)
        self._rates[subject.name] = (subject.order, left, right)

    def define(self, name: str, formula: Node, at: Token) -> None:
        """Give a name a value or a definition."""
        self._claim(name, at)
        self._definitions[name] = formula

    def function(self, name: str, arguments: tuple[str, ...], body: Node, at: Token) -> None:
        self._claim(name, at)
        self._functions[name] = (arguments, body)

    def start(self, state: str, formula: Node, at: Token) -> None:
        self._claim(f"{state}(0)", at)
        self._start[state] = formula

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def model(self) -> Model:
        functions: dict[str, Function] = {}
        lowering = Lowering(functions)
        written = self._lower_functions(lowering, functions)
        origins, values, definitions = dict(self._claims), {}, {}
        rates: dict[str, sympy.Expr] = {}
        equations = []
        for state, (order, left, right) in self._rates.items():
            names = [state + "'" * count for count in range(order + 1)]
            rates |= {name: sympy.Symbol(f"{name}'") for name in names[:-2]}
            origins[names[-1]] = at = self._claims[state]
            sides = (self._lower(lowering, side, state) for side in (left, right))
            rates[names[-2]] = solve_for(sympy.Symbol(names[-1]), at, *sides)
            equations.append(Equation(state, "rate", left, right))
        for name, node in self._definitions.items():
            formula = self._lower(lowering, node, name)
            if formula.is_number:
                values[name] = formula
            else:
                definitions[name] = formula
                equations.append(Equation(name, "definition", tree.Name(name), node))
        if strays := [state for state in self._start if state not in rates]:
            raise origins[f"{strays[0]}(0)"].error(
                f"{strays[0]} has a start, but it is not a state.", "Give it an equation."
            )
        system = System(
            time=self.time,
            rates=rates,
            definitions=definitions,
            functions=functions,
            start={s: self._lower(lowering, node, f"{s}(0)") for s, node in self._start.items()},
            equations=(*equations, *written),
            order=self._order(),
            sums=lowering.sums,
            origins=origins,
            decimals=frozenset(lowering.numbers),
        )
        model = Model(system, self.title, values=values)
        for name, ends in self.views.items():
            try:
                model = model.with_view({name: [lowering.formula(end) for end in ends]})
            except InputError as error:
                self.note(f"the range of {name} is not used. {error.problem}")
        used = {*rates, *values, *definitions, *model.parameters}
        labels = {name: label for name, label in self.labels.items() if name in used}
        return replace(model, notes=tuple(self.notes), labels=labels)

    def _claim(self, name: str, at: Token) -> None:
        if name in self._claims:
            raise duplicate(at, self._claims[name], name)
        if name == self.time:
            raise at.error(f"{name} is time, so it cannot be given a formula.", "Rename it.")
        if len(name) > limits.NAME_LENGTH:
            raise at.error(f"This name is past the limit of {limits.NAME_LENGTH} characters.")
        self._claims[name] = at

    def _lower(self, lowering: Lowering, node: Node, name: str) -> sympy.Expr:
        try:
            return lowering.formula(node)
        except InputError as error:
            raise error.at(self._claims[name].place) from None

    def _lower_functions(self, lowering: Lowering, done: dict[str, Function]) -> list[Equation]:
        given = self._functions
        needs = {
            name: {p.function for p in tree.walk(body) if isinstance(p, tree.Call)} & given.keys()
            for name, (_, body) in given.items()
        }
        for name in dependency_order(needs, self._claims):
            try:
                done[name] = lowering.function(name, *given[name])
            except InputError as error:
                raise error.at(self._claims[name].place) from None
        return [
            Equation(name, "function", tree.Call(name, tuple(map(tree.Name, arguments))), body)
            for name, (arguments, body) in given.items()
        ]

    def _order(self) -> tuple[str, ...]:
        sides = [side for _, *both in self._rates.values() for side in both]
        formulas = [*sides, *self._definitions.values(), *self._start.values()]
        names = [
            part.name
            for arguments, body in [*(((), node) for node in formulas), *self._functions.values()]
            # The walk visits the last part of a formula first.
            for part in reversed(list(tree.walk(body)))
            if isinstance(part, tree.Name) and part.name not in arguments
        ]
        return tuple(dict.fromkeys([*names, *self._definitions, *self.unvalued]))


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
