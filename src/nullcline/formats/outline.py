"""A model as trees of first-order equations under other names: what the writers start from."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass

import sympy

from nullcline.formats.building import double_value
from nullcline.model.formulas import tree
from nullcline.model.formulas.arrange import Arrangement
from nullcline.model.formulas.names import plain
from nullcline.model.formulas.tree import Node
from nullcline.model.model import Model
from nullcline.model.system import dependency_order, names_in


@dataclass(frozen=True)
class Outline:
    """Formulas by the model's own names. They hold no derivatives and no starts."""

    rates: dict[str, Node]
    definitions: dict[str, Node]
    """Each after those that it uses."""
    functions: dict[str, tuple[tuple[str, ...], Node]]
    arrange: Callable[[sympy.Basic], Node]


def arranger(model: Model) -> Callable[[sympy.Basic], Node]:
    """What turns a formula that nobody typed into a tree."""
    ranks = {name: rank for rank, name in enumerate([*model.parameters, *model.states])}
    return Arrangement(ranks, frozenset([*model.states, model.time])).arrange


def outline(model: Model, keep_functions: bool) -> Outline:
    """The formulas as they were written where that is possible, and else written out."""
    arrange = arranger(model)
    states = set(model.states)
    own = {e.name: e for e in model.equations if e.kind == "function"}

    def is_portable(node: Node) -> bool:
        return not any(
            isinstance(part, tree.Start)
            or (isinstance(part, tree.Derivative) and part.primed not in states)
            or (isinstance(part, tree.Call) and part.function in own and not keep_functions)
            for part in tree.walk(node)
        )

    keep_functions = keep_functions and all(is_portable(e.right) for e in own.values())
    written = {
        _primed(e.left): tree.rewrite(e.right, _as_name)
        for e in model.equations
        if isinstance(e.left, tree.Name | tree.Derivative) and is_portable(e.right)
    }
    rates = {
        state: (None if f"{state}'" in states else written.get(f"{state}'")) or arrange(rate)
        for state, rate in zip(model.states, model.rates, strict=True)
    }
    definitions = {name: written.get(name) or arrange(v) for name, v in model.definitions.items()}
    functions = {
        name: (tuple(_primed(part) for part in e.left.arguments), tree.rewrite(e.right, _as_name))
        for name, e in own.items()
        if keep_functions and isinstance(e.left, tree.Call)
    }
    needs = {name: tree.names(node) | tree.calls(node) for name, node in definitions.items()}
    for name, (arguments, body) in functions.items():
        needs[name] = tree.names(body).difference(arguments) | tree.calls(body)
    order = dependency_order({name: used & needs.keys() for name, used in needs.items()}, {})
    ordered = {name: definitions[name] for name in order if name in definitions}
    return Outline(rates, ordered, functions, arrange)


def unvalued(model: Model) -> list[str]:
    """The names without a value, among them those that only a definition uses."""
    known = {model.time, *model.states, *model.values, *model.definitions}
    used = sorted(names_in(model.definitions.values()))
    for equation in model.equations:
        arguments = tree.names(equation.left) if equation.kind == "function" else set()
        used += sorted(tree.names(equation.right) - arguments)
    return [name for name in dict.fromkeys([*model.missing, *used]) if name not in known]


def legal_names(
    names: Iterable[str], reserved: Collection[str] = (), longest: int = 999, cased: bool = True
) -> dict[str, str]:
    """An ASCII identifier for each name. A name that is legal already keeps its spelling."""
    fold = str if cased else str.lower
    wanted = {name: _ascii(name)[:longest] for name in names}
    taken, chosen = set(reserved), {}
    for name in sorted(wanted, key=lambda name: wanted[name] != name):
        word, count = wanted[name], 1
        while fold(word) in taken:
            suffix = "_" + str(count) * (count > 1)
            word, count = wanted[name][: longest - len(suffix)] + suffix, count + 1
        taken.add(fold(word))
        chosen[name] = word
    return chosen


def renamed(node: Node, names: Mapping[str, str]) -> Node:
    def change(part: Node) -> Node | None:
        match part:
            case tree.Name(name) if name in names:
                return tree.Name(names[name])
            case tree.Derivative(name, order, time):
                return tree.Derivative(names.get(name, name), order, names.get(time, time))
            case tree.Start(state):
                stem = state.rstrip("'")
                return tree.Start(names.get(stem, stem) + state[len(stem) :])
        return None

    return tree.rewrite(node, change)


def as_double(value: sympy.Expr) -> str:
    return repr(float(value)).removesuffix(".0")


def is_double(value: sympy.Expr) -> bool:
    """Whether the number is read back exactly from `as_double`."""
    return bool(value.is_Rational and double_value(float(value)) == value)


def _ascii(name: str) -> str:
    stem = name.rstrip("'")
    word = "".join(c if c.isascii() else plain(c) for c in stem) + "p" * (len(name) - len(stem))
    word = re.sub(r"[^A-Za-z0-9_]", "_", word.translate(str.maketrans("äöüéèç", "aoueec")))
    return word if re.match("_*[A-Za-z]", word) else f"x{word}"


def _primed(node: Node) -> str:
    if isinstance(node, tree.Derivative):
        return node.primed
    return node.name if isinstance(node, tree.Name) else ""


def _as_name(node: Node) -> Node | None:
    return tree.Name(_primed(node)) if isinstance(node, tree.Derivative) else None
