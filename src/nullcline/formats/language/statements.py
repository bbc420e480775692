"""Tokens to statements, each sorted by what it states."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from nullcline.model.formulas import tree
from nullcline.model.formulas.derivatives import fuse_leibniz, fuse_primes
from nullcline.model.formulas.tokens import (
    BRACKETS,
    CLOSERS,
    COMPARISONS,
    Token,
    is_zero,
    parted,
    refuse_decimal_comma,
    unclosed,
)

_CONTINUING = frozenset(["+", "-", "*", "/", "^", "and", "or", "not", *COMPARISONS])


@dataclass(frozen=True)
class Assignment:
    """A value, a definition, a function or a start."""

    target: Token
    body: list[Token]
    arguments: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.target.primed


@dataclass(frozen=True)
class Differential:
    left: list[Token]
    right: list[Token]


@dataclass(frozen=True)
class View:
    target: Token
    low: list[Token]
    high: list[Token]


@dataclass
class Statements:
    equations: list[Differential] = field(default_factory=list)
    definitions: list[Assignment] = field(default_factory=list)
    starts: list[Assignment] = field(default_factory=list)
    assumptions: list[list[Token]] = field(default_factory=list)
    reals: list[Token] = field(default_factory=list)
    labels: list[Token] = field(default_factory=list)
    views: list[View] = field(default_factory=list)


def sort_statements(tokens: list[Token]) -> Statements:
    statements = Statements()
    assuming = False
    for statement, after_comma in _split(fuse_primes(tokens)):
        first = statement[0]
        if label := next((t for t in statement[1:] if t.kind == "label"), None):
            raise label.error("A label must be a statement of its own.", "Put it on a new line.")
        if _has_keyword(statement, "assume"):
            assuming = True
            _assume(statement[1:], statements)
            continue
        # In "assume a > 0, b > 0" the word carries over the comma.
        assuming = assuming and after_comma and all(token.text != "=" for token in statement)
        if first.kind == "label":
            statements.labels.append(first)
        elif assuming:
            _assume(statement, statements)
        elif _has_keyword(statement, "view"):
            statements.views.append(_view(statement[1:]))
        elif after_comma and statements.views and any(t.text == ".." for t in statement):
            statements.views.append(_view(statement))
        else:
            _equality(statement, statements)
    return statements


def _split(tokens: list[Token]) -> Iterator[tuple[list[Token], bool]]:
    """Each statement, and whether a comma comes before it."""
    statement: list[Token] = []
    opened: list[Token] = []
    after_comma = False
    for index, token in enumerate(tokens):
        if token.text in BRACKETS:
            opened.append(token)
        elif token.text in CLOSERS:
            if not opened:
                raise token.error(f"This {token.text} closes nothing.", "Remove it, or open it.")
            opened.pop()
        if token.kind == "newline" and (opened or _goes_on(statement)):
            continue
        if opened or token.text not in ("\n", ";", ","):
            statement.append(token)
            continue
        if token.text == ",":
            refuse_decimal_comma(tokens, index)
        if statement:
            yield statement, after_comma
        statement, after_comma = [], token.text == ","
    if opened:
        raise unclosed(opened[-1])
    if statement:
        yield statement, after_comma


def _goes_on(statement: list[Token]) -> bool:
    return bool(statement) and statement[-1].text in _CONTINUING


def _has_keyword(statement: list[Token], word: str) -> bool:
    first = statement[0]
    begins = first.kind == "name" and first.text == word and len(statement) > 1
    return begins and statement[1].spaced and statement[1].text != "="


def _parts(tokens: list[Token], separator: str) -> list[list[Token]]:
    """The runs of tokens between separators outside brackets, none of them empty."""
    parts = parted(tokens, separator)
    if [] in parts:
        empty = parts.index([])
        last = empty == len(parts) - 1
        token = tokens[-1 if last else sum(map(len, parts[:empty])) + empty]
        side = "after" if last else "before"
        raise token.error(f"Something is missing {side} this {separator}", "Fill it in.")
    return parts


def _assume(tokens: list[Token], statements: Statements) -> None:
    first, words = tokens[0], [token.text for token in tokens[1:]]
    named = first.kind in ("name", "derivative")
    if named and words in (["real"], ["is", "real"]):
        statements.reals.append(first)
    elif any(token.text in COMPARISONS for token in tokens):
        statements.assumptions.append(tokens)
    else:
        name = first.text if named else "x"
        raise first.error(
            "This assumption compares nothing.",
            f"Write assume {name} > 0 or assume {name} real, one name at a time.",
        )


def _view(tokens: list[Token]) -> View:
    target = tokens[0]
    named = target.kind in ("name", "derivative") and len(tokens) > 2 and tokens[1].text == "="
    ends = _parts(tokens[2:], "..") if named else []
    if len(ends) != 2:
        raise target.error("A view is a name and a range.", "Write it as in view x = 0..2.")
    return View(target, ends[0], ends[1])


def _equality(statement: list[Token], statements: Statements) -> None:
    *lefts, right = _parts(statement, "=")
    first = statement[0]
    if not lefts:
        raise first.error("This statement has no = sign.", _advice(statement))
    for left in lefts[1:]:
        # A trailing operator joins two lines, which would make a chain of two statements.
        if len(left) > 1 and "\n" in first.source.text[left[0].offset : left[-1].offset]:
            raise left[0].error(
                "This formula runs on into the next statement.",
                "Finish it, or remove the operator at the end of its line.",
            )
    for left in lefts:
        left = fuse_leibniz(left, lambda name, time: True)
        target, brackets = left[0], "".join(token.text for token in left[1:2] + left[-1:])
        applied = len(left) > 3 and brackets in ("()", "[]") and target.kind != "operator"
        if applied and len(left) == 4 and left[2].kind == "number":
            if not is_zero(left[2]):
                raise left[2].error(
                    "A start is given at time 0.",
                    f"Write {target.primed}(0), and count time from there.",
                )
            statements.starts.append(Assignment(target, right))
        elif applied and len(left) == 4 and target.kind == "derivative" and left[2].kind == "name":
            time = target.detail or tree.by(left[2].text)
            statements.equations.append(Differential([replace(target, detail=time)], right))
        elif any(token.kind == "derivative" for token in left):
            statements.equations.append(Differential(left, right))
        elif len(left) == 1 and target.kind == "name":
            statements.definitions.append(Assignment(target, right))
        elif applied and target.kind == "name" and (arguments := _arguments(left[2:-1])):
            statements.definitions.append(Assignment(target, right, arguments))
        else:
            statements.equations.append(_reversed(left, right))


def _reversed(left: list[Token], right: list[Token]) -> Differential:
    """An equation such as 0 = x'' + x, with its derivatives on the right."""
    right = fuse_leibniz(right, lambda name, time: time == "t")
    if any(token.kind == "derivative" for token in right):
        return Differential(left, right)
    hint = "Write x' = … for an equation, r = … for a value, or assume … for a constraint."
    if len(left) == 2 and left[0].kind == left[1].kind == "name":
        hint = f"A name holds no spaces, and a value needs no word before it. {hint}"
    raise left[0].error("The left side is not a name, a start or a derivative.", hint)


def _arguments(tokens: list[Token]) -> tuple[str, ...]:
    names, commas = tokens[::2], tokens[1::2]
    if any(t.kind != "name" for t in names) or [t.text for t in commas] != [","] * len(names[1:]):
        return ()
    arguments = tuple(token.text for token in names)
    if len(set(arguments)) < len(arguments):
        raise tokens[0].error("Two arguments have the same name.", "Rename one of them.")
    return arguments


def _advice(statement: list[Token]) -> str:
    if statement[0].text in _CONTINUING:
        return "To continue a formula, put the operator at the end of the line before."
    if statement[0].text == "label":
        return "Write a label as in label x: rabbits."
    if any(token.text in COMPARISONS for token in statement):
        return "To state an inequality, put the word assume before it."
    return "Write an equation such as x' = r x, or put # before a comment."
