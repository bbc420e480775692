"""A model to text in the model language."""

import re

from nullcline.formats.outline import unvalued
from nullcline.model.errors import InputError
from nullcline.model.formulas import tree
from nullcline.model.formulas.scope import Scope
from nullcline.model.formulas.tokens import NAME
from nullcline.model.model import Model
from nullcline.model.system import names_in


def write(model: Model) -> str:
    """Text that `parse` reads back as the same model, with the equations as they were written."""
    for name in (*model.states, model.time, *model.parameters, *model.values):
        if not re.fullmatch(NAME, name.rstrip("'")) or name in ("and", "or", "not"):
            raise InputError(
                f"{name} cannot be a name in the model language.",
                "A name is a letter followed by letters, digits and underscores.",
            )
    text = model.text
    blocks = [
        [f"# {_one_line(model.title)}"] * bool(model.title) + [e.text for e in model.equations],
        [f"{name} = {text(value)}" for name, value in model.values.items()],
        [f"{state}(0) = {text(value)}" for state, value in model.start.items()],
        [f"assume {text(assumption)}" for assumption in model.assumptions]
        + [f"assume {name} real" for name in sorted(model.real_names)]
        + [f"assume {name} > 0" for name in _needing_declaration(model)],
        [f"label {name}: {_label(label)}" for name, label in model.labels.items() if label.strip()]
        + [f"view {name} = {text(low)}..{text(high)}" for name, (low, high) in model.views.items()],
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def _needing_declaration(model: Model) -> list[str]:
    """The parameters without values that would be misread, such as xy beside x and y."""
    declared = {model.time, *model.states, *model.values, *model.definitions, *model.real_names}
    declared |= names_in(model.assumptions)
    nodes = [node for equation in model.equations for node in tree.walk(equation.right)]
    raised = {node.base for node in nodes if isinstance(node, tree.Power)}
    free = unvalued(model)
    arguments = {n for e in model.equations if e.kind == "function" for n in tree.names(e.left)}
    needing: list[str] = []
    # Declaring one name can make another look like a product.
    while True:
        scope = Scope(model.time, frozenset(model.states), frozenset(declared.union(needing)))
        # In a function's body its arguments are declared too, and uv would be u times v.
        scopes = (scope, scope.inside(arguments))
        misread = [
            name
            for name in free
            if name not in scope.declared
            and (
                tree.Name(name) in raised
                if name == "e"
                else not all(s.is_plain_parameter(name) for s in scopes if name not in s.declared)
            )
        ]
        if not misread:
            return needing
        needing += misread


def _one_line(text: str) -> str:
    return " ".join(text.splitlines())


def _label(label: str) -> str:
    label = _one_line(label)
    return '"' + label.replace('"', '""') + '"' if re.search('[;#,"]', label) else label
