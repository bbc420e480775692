"""Text in the model language to a model."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from nullcline.formats.draft import Draft, duplicate, no_equation
from nullcline.formats.language.declarations import Declarations, declare
from nullcline.formats.language.statements import Statements, sort_statements
from nullcline.model.formulas import limits
from nullcline.model.formulas.names import find, plain
from nullcline.model.formulas.parser import parse_tokens
from nullcline.model.formulas.tokens import Source, Token, read_source, tokenize
from nullcline.model.model import Model


def parse(text: str, source: str = "") -> Model:
    """The model that the text describes. `source` names the text in error messages."""
    whole = read_source(text, source)
    first = whole.text.lstrip().partition("\n")[0]
    title = first.lstrip("#") if first.startswith("#") else ""
    return read_tokens(tokenize(whole), whole, title)


def read_tokens(tokens: list[Token], source: Source, title: str) -> Model:
    """The model that these tokens of the source describe."""
    statements = sort_statements(tokens)
    if not statements.equations:
        raise no_equation(source, "x' = r x (1 - x) or dx/dt = -x")
    declarations = declare(statements)
    draft = _draft(statements, declarations, title)
    try:
        model = draft.model()
    except RecursionError:
        raise limits.too_deep() from None
    readings = (f"{word} is read as {names}" for word, names in declarations.scope.notes.items())
    strays = (f"{name} is assumed real, but no formula holds it" for name in draft.stray_reals())
    labels = _labels(statements.labels, draft) if statements.labels else {}
    return replace(model, notes=(*readings, *_unused_starts(model), *strays), labels=labels)


def _draft(statements: Statements, declarations: Declarations, title: str) -> Draft:
    scope = declarations.scope
    draft = Draft(scope.time, title, typed=True, reals=statements.reals)
    for name, given in declarations.functions.items():
        body = parse_tokens(given.body, scope.inside(given.arguments))
        draft.function(name, given.arguments, body, given.target)
    for subject, equation in zip(declarations.subjects, statements.equations, strict=True):
        left, right = parse_tokens(equation.left, scope), parse_tokens(equation.right, scope)
        draft.equation(subject.text, subject.order, left, right, subject)
    for given in declarations.definitions:
        draft.define(given.name, parse_tokens(given.body, scope), given.target)
    states = dict.fromkeys(draft.states())
    for given in statements.starts:
        state = _find(given.target, states, "state")
        draft.start(state, parse_tokens(given.body, scope), given.target)
    draft.assumptions = [(parse_tokens(row, scope), row[0]) for row in statements.assumptions]
    targets = [view.target for view in statements.views]
    viewed = _once(targets, states | {scope.time: None}, "state or time", "view")
    for name, view in zip(viewed, statements.views, strict=True):
        draft.views[name] = (parse_tokens(view.low, scope), parse_tokens(view.high, scope))
    return draft


def _labels(tokens: list[Token], draft: Draft) -> dict[str, str]:
    known = dict.fromkeys([*draft.states(), draft.time, *draft.names()])
    labels = _once(tokens, known, "state or parameter", "label")
    for name, token in labels.items():
        if not token.detail:
            raise token.error("This label is empty.", f"Write it as in label {name}: rabbits.")
    return {name: token.detail for name, token in labels.items()}


def _unused_starts(model: Model) -> Iterator[str]:
    """A note on each value such as x0 that was probably meant as a start."""
    lookalikes = {f"{plain(state)}0": state for state in model.states if state not in model.start}
    for name in model.values if lookalikes else ():
        if (state := lookalikes.get(plain(name))) and name not in model.parameters:
            yield f"{name} is not used; the start of {state} is written {state}(0)"


def _once(tokens: list[Token], names: Collection[str], role: str, what: str) -> dict[str, Token]:
    """Each token by the name that it means, which no other may mean too."""
    found: dict[str, Token] = {}
    for token in tokens:
        if (name := _find(token, names, role)) in found:
            raise duplicate(token, found[name], f"The {what} of {name}")
        found[name] = token
    return found


def _find(token: Token, names: Collection[str], role: str) -> str:
    with token.blamed():
        return find(token.primed, names, role)
