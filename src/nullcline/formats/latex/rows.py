"""The layout of pasted LaTeX: which lexemes make up one statement."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from nullcline.formats.latex.lexemes import BREAK, Lexeme
from nullcline.model.formulas.tokens import Source

RELATIONS = {
    **dict.fromkeys(["=", "\\equiv", "\\coloneqq", "\\triangleq"], "="),
    **dict.fromkeys(["<", "\\lt"], "<"),
    **dict.fromkeys([">", "\\gt"], ">"),
    **dict.fromkeys(["≤", "\\le", "\\leq", "\\leqslant"], "<="),
    **dict.fromkeys(["≥", "\\ge", "\\geq", "\\geqslant"], ">="),
    **dict.fromkeys(["≠", "\\ne", "\\neq"], "!="),
    "\\in": "in",
}
OPERATORS = {
    "+": "+",
    **dict.fromkeys("-−–", "-"),
    **dict.fromkeys(["*", "·", "×", "⋅", "\\cdot", "\\times", "\\ast"], "*"),
    **dict.fromkeys(["/", "\\div"], "/"),
}
OPENERS = {"(": "(", "[": "[", "\\{": "{", "\\lbrace": "{", "\\lbrack": "["}
CLOSERS = {")": ")", "]": "]", "\\}": "}", "\\rbrace": "}", "\\rbrack": "]"}
GAPS = ("&", "\\quad", "\\qquad", "\\\\", "\n")
_SEPARATORS = ("newline", "gap", "comma", "edge", "stop")
_JOINING = re.compile(
    r"[\s,.;:]*(?:(?:and|with|where|subject to|given|the|initial|conditions?|values?|parameters?)"
    r"\b[\s,.;:]*)*",
    re.IGNORECASE,
)
_CONDITION = re.compile(r"[\s,(]*(?:if|for|when|while|otherwise|else|or)\b", re.IGNORECASE)


@dataclass
class _Piece:
    after: str
    """The strongest separator before it: one of `_SEPARATORS`."""
    lexemes: list[Lexeme]

    @property
    def relates(self) -> bool:
        return any(lexeme.text in RELATIONS for lexeme in self.lexemes)


def statements(
    lexemes: list[Lexeme], source: Source, note: Callable[[str], None]
) -> list[list[Lexeme]]:
    joined: list[_Piece] = []
    for piece in _pieces(lexemes, source, note):
        if joined and piece.after not in ("edge", "stop") and _continues(joined[-1], piece):
            joined[-1].lexemes += piece.lexemes
        elif not re.fullmatch(r"\([\d.]+[a-z]?\)", "".join(x.text for x in piece.lexemes)):
            joined.append(piece)
    whole: list[_Piece] = []
    for piece in joined:
        if whole and piece.after == "newline" and not piece.relates:
            whole[-1].lexemes += piece.lexemes
        else:
            whole.append(piece)
    # Between two pieces of prose, mathematics that relates nothing only mentions a symbol.
    ends = [piece.after for piece in whole[1:]] + ["stop"]
    return [
        piece.lexemes
        for piece, end in zip(whole, ends, strict=False)
        if piece.relates or not piece.after == end == "stop" or piece.lexemes[0].text in OPERATORS
    ]


def _continues(before: _Piece, piece: _Piece) -> bool:
    last, first = before.lexemes[-1].text, piece.lexemes[0].text
    if last in OPERATORS or last in RELATIONS or first in RELATIONS:
        return True
    return first in OPERATORS and not (piece.relates and before.relates)


def _pieces(lexemes: list[Lexeme], source: Source, note: Callable[[str], None]) -> Iterator[_Piece]:
    piece, depth, remark = _Piece("stop", []), 0, False
    for index, lexeme in enumerate(lexemes):
        text, kind = lexeme.text, ""
        remark = remark and text not in ("\\\\", "\\end", BREAK)
        if remark:
            continue
        at = source.at(lexeme.offset)
        last = piece.lexemes[-1].text if piece.lexemes else ""
        if text in ("\\begin", "\\end") and re.fullmatch("[pbBvV]matrix", lexeme.detail):
            raise at.error(
                "A matrix or vector cannot be read.", "Write one equation for each state."
            )
        if text == "\\begin" and (depth or (piece.relates and lexeme.detail.endswith("cases"))):
            depth, lexeme = depth + 1, replace(lexeme, text="\\cases")
        elif text in ("{", *OPENERS):
            depth += 1
        elif depth and text in ("}", "\\end", *CLOSERS):
            depth -= 1
        elif text in (BREAK, "\\begin", "\\end"):
            kind, depth = "stop" if text == BREAK else "edge", 0
        elif depth:
            pass
        elif text in GAPS:
            kind = "newline" if text == "\n" else "gap"
        elif text in ",;." and not _inside_number(lexemes, index):
            kind = "comma"
        elif text == "\\text" and _is_prose(lexemes, index, last):
            kind = "comma"
            if _CONDITION.match(lexeme.detail):
                raise at.error(
                    f"An equation cannot carry a condition ({lexeme.detail.strip()} …).",
                    "Put the choice on its right side, in a cases environment.",
                )
            if remark := not _JOINING.fullmatch(lexeme.detail):
                note(f'the remark that begins "{lexeme.detail.strip()}" is left out')
        if not kind:
            piece.lexemes.append(lexeme)
        elif piece.lexemes:
            yield piece
            piece = _Piece(kind, [])
        else:
            piece.after = max(piece.after, kind, key=_SEPARATORS.index)
    if piece.lexemes:
        yield piece


def _inside_number(lexemes: list[Lexeme], index: int) -> bool:
    mark, following = lexemes[index], lexemes[index + 1 : index + 2]
    return any(x.text.isdigit() and x.offset == mark.offset + 1 for x in following)


def _is_prose(lexemes: list[Lexeme], index: int, last: str) -> bool:
    """Whether a \\text holds a remark, and not a name such as \\text{Ca}."""
    words = lexemes[index].detail
    if last in ("_", "^"):
        return False
    if not words.replace("_", "").isalnum() or _JOINING.fullmatch(words):
        return True
    following = [lexeme.text for lexeme in lexemes[index + 1 : index + 2]] or [BREAK]
    before = lexemes[index - 1].text if index else BREAK
    alone = not last and before != "\n" and following[0] in ("\\\\", "\n", "\\end", BREAK)
    return alone or bool(_CONDITION.fullmatch(words))
