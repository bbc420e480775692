r"""One symbol of print as a name: \beta_{12} is beta_12, and \hat{u}^* is u_hat_star."""

import re
import unicodedata
from dataclasses import dataclass, replace

from nullcline.formats.latex.lexemes import Lexeme
from nullcline.model.formulas import limits
from nullcline.model.formulas.names import GREEK
from nullcline.model.formulas.tokens import NAME, Source, Token

_DOTS = {"\\dot": 1, "\\ddot": 2, "\\dddot": 3}
_ACCENTS = {
    **{f"\\{name}": name for name in ("hat", "bar", "tilde", "check", "breve")},
    "\\widehat": "hat",
    "\\widetilde": "tilde",
    "\\overline": "bar",
}
_WORDS = (
    "\\mathrm",
    "\\mathit",
    "\\mathsf",
    "\\mathtt",
    "\\operatorname",
    "\\mathcal",
    "\\mathscr",
)
_LETTERS = {
    **{f"\\{name}": name for name in (*GREEK, "varsigma", "varkappa", "ell", "hbar")},
    "\\dd": "d",
}
_MARKS = {
    **dict.fromkeys(["*", "\\ast", "\\star"], "star"),
    "\\infty": "inf",
    "+": "plus",
    "-": "minus",
}
# Inside a word an accent is part of its letter, as in \mathrm{R\ddot{a}uber}.
_COMBINING = {"\\ddot": "\u0308", "\\acute": "\u0301", "\\grave": "\u0300", "\\hat": "\u0302"}
_PRIMES = {"'": 1, "′": 1, "’": 1, "″": 2, "\\prime": 1}
_SILENT = ("{", "}", "\\rm", "\\it", "\n", *_WORDS)


@dataclass
class LexemeCursor:
    lexemes: list[Lexeme]
    source: Source
    index: int = 0

    def peek(self, ahead: int = 0) -> str:
        index = self.index + ahead
        return self.lexemes[index].text if index < len(self.lexemes) else ""

    def at(self, lexeme: Lexeme | None = None) -> Token:
        """A token at this lexeme, or at the next."""
        if lexeme is None and self.lexemes:
            lexeme = self.lexemes[min(self.index, len(self.lexemes) - 1)]
        offset, spaced = (lexeme.offset, lexeme.spaced) if lexeme else (0, False)
        return Token("name", "", self.source, offset, spaced, whole=True)

    def take(self) -> Lexeme:
        if not self.peek():
            raise self.at().error("The formula ends too soon.", "Check its braces.")
        self.index += 1
        return self.lexemes[self.index - 1]

    def skip(self, count: int) -> None:
        self.index += count

    def rest(self) -> list[Lexeme]:
        first, self.index = self.index, len(self.lexemes)
        return self.lexemes[first:]

    def run(self) -> str:
        """The characters from here that stand side by side in the source."""
        run = ""
        first = self.lexemes[self.index].offset
        longest = 10 if self.peek().isalpha() else limits.DIGITS + 10
        for lexeme in self.lexemes[self.index : self.index + longest]:
            beside = lexeme.offset == first + len(run) or lexeme.text == "("
            if len(lexeme.text) > 1 or not beside:
                break
            run += lexeme.text
            if not (lexeme.text.isalnum() or lexeme.text in ".[") and run[-2:-1] not in ("e", "E"):
                break
        return run

    def group(self) -> list[Lexeme]:
        """A command's argument: what the next braces hold, or else one lexeme."""
        while self.peek() == "\n":
            self.take()
        opening = self.take()
        if opening.text in _WORDS and self.peek() == "{":
            first = self.index - 1
            self.group()
            return self.lexemes[first : self.index]
        if opening.text != "{":
            return [opening]
        first, depth = self.index, 1
        while depth:
            if not self.peek():
                raise self.at(opening).error("This { is never closed.", "Add the missing }.")
            text = self.take().text
            depth += (text == "{") - (text == "}")
        return self.lexemes[first : self.index - 1]

    def environment(self) -> list[list[Lexeme]]:
        """The rows up to the end of the environment that has just begun."""
        rows: list[list[Lexeme]] = [[]]
        depth = 1
        while True:
            lexeme = self.take()
            depth += (lexeme.text == "\\cases") - (lexeme.text == "\\end")
            if not depth:
                return [row for row in rows if row]
            if depth == 1 and lexeme.text == "\\\\":
                rows.append([])
            elif lexeme.text != "\n":
                rows[-1].append(lexeme)


def is_symbol(cursor: LexemeCursor) -> bool:
    text = cursor.peek()
    if text == "{":
        return cursor.peek(1) in ("\\rm", "\\it") or (
            cursor.peek(2) == "}" and _is_letter(cursor.peek(1))
        )
    return _is_letter(text) or text in (*_DOTS, *_ACCENTS, *_WORDS, "\\text")


def symbol(cursor: LexemeCursor) -> Token:
    """Take a symbol with its accents, subscripts and primes."""
    at = cursor.at()
    name, order = _base(cursor, at)
    while True:
        if cursor.peek() in _PRIMES:
            order += _PRIMES[cursor.take().text]
        elif cursor.peek() == "_":
            name += _subscript(cursor, at)
        elif cursor.peek() and cursor.peek() in "₀₁₂₃₄₅₆₇₈₉":
            name += cursor.take().text
        elif cursor.peek() != "^":
            break
        else:
            caret = cursor.index
            cursor.take()
            raised = [lexeme.text for lexeme in cursor.group()]
            if raised and all(text in _PRIMES for text in raised):
                order += sum(map(_PRIMES.__getitem__, raised))
            elif raised and all(_MARKS.get(text) == "star" for text in raised):
                name += "_star" * len(raised)
            else:
                # In N^2_1 the subscript belongs to the name, and the power comes after.
                if cursor.peek() == "_":
                    first = cursor.index
                    name += _subscript(cursor, at)
                    del cursor.lexemes[first : cursor.index]
                cursor.index = caret
                break
    if not re.fullmatch(NAME, name) or len(name) > limits.NAME_LENGTH or order > limits.ORDER:
        raise at.error(f"{name or 'This'} cannot be a name.", "Use letters, digits and subscripts.")
    return replace(at, kind="derivative" if order else "name", text=name, order=order)


def _is_letter(text: str) -> bool:
    return text in _LETTERS or (len(text) == 1 and text.isalpha())


def _base(cursor: LexemeCursor, at: Token) -> tuple[str, int]:
    if cursor.peek() == "{" or cursor.peek() in _WORDS:
        return _word(cursor.group(), at), 0
    first = cursor.take()
    if first.text not in (*_DOTS, *_ACCENTS):
        return _word([first], at), 0
    inner = LexemeCursor(cursor.group(), cursor.source)
    token = symbol(inner) if is_symbol(inner) else None
    if token is None or inner.peek():
        raise at.error(
            f"{first.text} must stand over one symbol.",
            "Letters multiply here, so write a longer name as \\mathrm{name}.",
        )
    if first.text in _DOTS:
        return token.text, token.order + _DOTS[first.text]
    stem, *subscripts = token.text.split("_")
    return "_".join([stem, _ACCENTS[first.text], *subscripts]), token.order


def _subscript(cursor: LexemeCursor, at: Token) -> str:
    cursor.take()
    lowered = cursor.group()
    written = "".join(lexeme.text for lexeme in lowered)
    if re.fullmatch(r"[tn][-+]\d+", written):
        raise at.error(
            f"The subscript {written} makes this a map, and maps are not supported.",
            "Only differential equations can be read.",
        )
    return "_" + _word(lowered, at)


def _word(lexemes: list[Lexeme], at: Token) -> str:
    word = accent = ""
    for lexeme in lexemes:
        text = lexeme.text
        if text in _COMBINING:
            accent = _COMBINING[text]
        elif accent and text.isalpha():
            word, accent = word + unicodedata.normalize("NFC", text + accent), ""
        elif text == "\\text":
            word += lexeme.detail.strip().replace("\\_", "_")
        elif text in (",", "_", "\\_"):
            word += "_"
        elif text in ("\\max", "\\min"):
            word += text[1:]
        elif text.isalnum() or text in _LETTERS or text in _MARKS:
            word += _LETTERS.get(text) or _MARKS.get(text) or text
        elif text not in _SILENT:
            raise at.error(f"{text} cannot be part of a name.", "Use letters and digits.")
    return word
