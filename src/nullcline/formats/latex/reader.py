"""Pasted LaTeX to a model."""

import re
from dataclasses import replace

from nullcline.formats.language.reader import read_tokens
from nullcline.formats.latex.formulas import Translator
from nullcline.formats.latex.lexemes import scan
from nullcline.formats.latex.rows import statements
from nullcline.model.formulas.derivatives import fuse_leibniz
from nullcline.model.formulas.functions import BUILT_IN
from nullcline.model.formulas.tokens import Source, Token, closing, parted
from nullcline.model.model import Model

_INEQUALITIES = ("<", "<=", ">", ">=", "!=")


def read_latex(source: Source) -> Model:
    notes: list[str] = []
    scanned = scan(source)
    concentrations = bool(re.search(r"d\}?\s*\[[A-Za-z]\w*\]\s*[}/]", source.text))
    translator = Translator(source, notes.append, concentrations)
    rows = [translator.tokens(row) for row in statements(scanned.lexemes, source, notes.append)]
    rows = [row for row in rows if row]
    equalities = [parted(row, "=") for row in rows]
    defined = {sides[0][0].text for sides in equalities if len(sides) == 2 and sides[0]}
    states = {token.text for sides in equalities for token in _derivatives(sides[0])}
    tokens: list[Token] = []
    listed: list[Token] = []
    for row in rows:
        if len(row) == 1 and row[0].kind == "name":
            listed += row
            continue
        for statement in _meant(row, listed, defined, states, notes):
            tokens += [*statement, replace(row[-1], kind="newline", text="\n", order=0)]
        listed = []
    title = re.match(r"\s*[%#]+(.*)", source.text)
    model = read_tokens([*tokens, *scanned.plain], source, title[1] if title else "")
    return replace(model, notes=(*dict.fromkeys(notes), *model.notes))


def _meant(
    row: list[Token], listed: list[Token], defined: set[str], states: set[str], notes: list[str]
) -> list[list[Token]]:
    """The statements of the model language that one row of print stands for."""
    sides = parted(row, "=")
    words = [token.text for token in row]
    total = [token.text for token in sides[0]]
    is_total = len(total) > 2 and set(total[::2]) <= states and set(total[1::2]) == {"+"}
    is_range = any(word in _INEQUALITIES for word in words) or words[1:] == ["is", "real"]
    if (len(sides) == 1 and is_range) or (is_total and not _derivatives(row)):
        if "t" in words and not states.intersection(words):
            return []
        assume = replace(row[0], kind="name", text="assume", order=0)
        # In a, b > 0 the comparison is about each of the names.
        rows = [row, *([name, *row[1:]] for name in listed if words[1] in (*_INEQUALITIES, "is"))]
        return [[assume, replace(first, spaced=True), *rest] for first, *rest in rows]
    if listed:
        raise listed[0].error(f"{listed[0].text} stands alone.", "Make it part of an equation.")
    if words == [words[0], "=", words[0], "(", "t", ")"]:
        return []
    _refuse_word(row)
    if len(sides) < 3 or not all(sides) or not _derivatives(sides[0]):
        return [row]
    if all(map(_derivatives, sides[:-1])):
        return [row]
    # In x' = x (1 - y) = f(x, y), the last member only gives the rate a name.
    members = [side for side in sides[1:] if not _is_label(side, defined)] or sides[1:2]
    # In S' = In - Out = -b S I, the formula is the member that holds a state.
    chosen = next((m for m in members if any(t.text in states for t in m)), members[-1])
    if members[1:]:
        place = chosen[0].place
        notes.append(
            f"of the equal forms on line {place.line}, that at column {place.column} is used"
        )
    return [[*sides[0], row[len(sides[0])], *chosen]]


def _derivatives(side: list[Token]) -> list[Token]:
    fused = fuse_leibniz(side, lambda name, time: time in ("t", "tau"))
    return [token for token in fused if token.order]


def _is_label(side: list[Token], defined: set[str]) -> bool:
    name, inside = side[0], side[2:-1]
    if name.kind != "name" or name.text in defined or name.text in BUILT_IN or len(side) < 4:
        return False
    names = all(token.kind == "name" or token.text == "," for token in inside)
    return side[1].text == "(" and names and closing(side, 1) == len(side) - 1


def _refuse_word(row: list[Token]) -> None:
    """Refuse prey' = …, which would otherwise be the product p r e y'."""
    first = row[0].offset
    word = re.match(
        r"[A-Za-z]{3,}(?=(?:\(0\)|'(?:\(t\))?)?\s*&?=)", row[0].source.text[first : first + 250]
    )
    if word:
        raise row[0].error(
            f"In LaTeX adjacent letters multiply, so {word[0]} is not one name.",
            f"Write \\mathrm{{{word[0]}}}, or write the whole model without backslashes.",
        )
