"""One statement in LaTeX to the tokens of the model language. Adjacent letters multiply."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from nullcline.formats.building import NO_OTHERWISE
from nullcline.formats.latex.lexemes import Lexeme
from nullcline.formats.latex.rows import CLOSERS, GAPS, OPENERS, OPERATORS, RELATIONS
from nullcline.formats.latex.symbols import LexemeCursor, is_symbol, symbol
from nullcline.formats.unsupported import Feature, unsupported
from nullcline.model.formulas import limits
from nullcline.model.formulas.derivatives import fuse_leibniz
from nullcline.model.formulas.functions import BUILT_IN
from nullcline.model.formulas.tokens import Kind, Source, Token, tokenize

_FRACTIONS = ("\\frac", "\\dfrac", "\\tfrac", "\\cfrac", "\\nicefrac", "\\sfrac")
_SIGNS = {
    **OPERATORS,
    **RELATIONS,
    **OPENERS,
    **CLOSERS,
    **dict.fromkeys(["|", "\\vert", "\\mid"], "|"),
    **dict.fromkeys(["\\rfloor", "\\rceil", "\\rvert"], ")"),
    ",": ",",
    "\\land": "and",
    "\\wedge": "and",
    "\\lor": "or",
    "\\vee": "or",
}
_REFUSED: dict[str, Feature] = {
    **dict.fromkeys(["\\partial", "\\nabla", "\\pdv", "∂"], "partial derivatives"),
    "\\int": "integrals",
}
_ADVICE = {
    **dict.fromkeys(
        ["\\Rightarrow", "\\Leftrightarrow", "\\implies", "\\iff", "\\rightarrow", "\\to"],
        "Paste one system, without the steps that lead to it or follow from it.",
    ),
    **dict.fromkeys(
        ["\\sum", "\\prod", "\\dots", "\\ldots", "\\cdots"], "Write out every term and equation."
    ),
    **dict.fromkeys(
        ["\\mathbf", "\\vec", "\\boldsymbol", "\\bm"],
        "It marks a vector. Write one equation for each state.",
    ),
    **dict.fromkeys(["\\pm", "\\mp", "\\approx"], "Write the one sign that is meant."),
    ".": "A decimal point needs a digit beside it. Remove any h.o.t. or dots.",
}
_COMPLEMENTS = ({"<", ">="}, {">", "<="}, {"=", "!="})


@dataclass
class Translator:
    source: Source
    note: Callable[[str], None]
    concentrations: bool
    """Whether [ES] is a name, as it is where a derivative is written d[ES]/dt."""
    _depth: int = 0

    def tokens(self, lexemes: list[Lexeme]) -> list[Token]:
        cursor = LexemeCursor(lexemes, self.source)
        self._depth += 1
        if self._depth > limits.NESTING:
            raise limits.too_deep().at(cursor.at().place)
        tokens: list[Token] = []
        while cursor.peek():
            if cursor.peek() == "\\over":
                at = cursor.at(cursor.take())
                tokens = self._fraction(tokens, self.tokens(cursor.rest()), at)
            elif cursor.peek() in GAPS or cursor.peek() + cursor.peek(1) == ":=":
                cursor.take()
            else:
                tokens += self._next(cursor, tokens)
        self._depth -= 1
        return tokens

    def _next(self, cursor: LexemeCursor, before: list[Token]) -> list[Token]:
        text, at = cursor.peek(), cursor.at()
        if number := re.match(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?", cursor.run()):
            cursor.skip(len(number[0]))
            # In print nothing need stand between a bracket and a number after it.
            times = _spell("*", at) if before and before[-1].text == ")" else []
            return [*times, replace(at, kind="number", text=number[0])]
        if word := self._function(cursor):
            return self._applied(word, at, cursor)
        if self.concentrations and (name := re.match(r"\[([A-Za-z][A-Za-z0-9]*)\]", cursor.run())):
            cursor.skip(len(name[0]))
            return [replace(at, text=name[1])]
        if is_symbol(cursor):
            token = symbol(cursor)
            if token.text in ("and", "or", "not"):
                return _spell(token.text, at)
            if token.text in BUILT_IN and not token.order:
                return self._applied(token.text, at, cursor)
            return [token]
        if text == "{":
            inner = cursor.group()
            tokens = self.tokens(inner)
            # Braces are not printed, so {a + b} c is a + b c. A script applies to all they hold.
            return _wrapped(tokens, at) if cursor.peek() == "^" and tokens[1:] else tokens
        lexeme = cursor.take()
        if text == "\\in":
            if "".join(x.text.strip("{}") for x in cursor.rest()) != "\\mathbbR":
                raise at.error("Of sets, only \\mathbb{R} is read.", "Write an inequality.")
            return _spell("is real", at)
        if text in _SIGNS:
            equals = text in "<>" and cursor.peek() == "=" and cursor.take()
            return [replace(at, kind="operator", text=_SIGNS[text] + "=" * bool(equals))]
        if text == "^":
            return [*_spell("^", at), *self._exponent(cursor, at)]
        if text in ("²", "³"):
            return tokenize(self.source, lexeme.offset, lexeme.offset + 1)
        if text in _FRACTIONS:
            return self._fraction(self.tokens(cursor.group()), self.tokens(cursor.group()), at)
        if text in ("\\dv", "\\odv"):
            above, below = ([*_spell("d", at), *self.tokens(cursor.group())] for _ in range(2))
            return self._fraction(above, below, at)
        if text == "\\sqrt":
            return self._root(cursor, at)
        if text in ("\\lfloor", "\\lceil", "\\lvert"):
            return _spell(f"{text[2:].replace('vert', 'abs')} (", at)
        if text == "\\cases":
            return self._cases(cursor.environment(), at)
        if text in _REFUSED:
            raise unsupported(at, text, _REFUSED[text])
        advice = "Replace it by plain mathematics; macros are not expanded."
        shown = f"\\text{{{lexeme.detail}}}" if text == "\\text" else text
        raise at.error(f"{shown} cannot be read in an equation.", _ADVICE.get(text, advice))

    def _function(self, cursor: LexemeCursor) -> str:
        """Take the name of a function, written as a command or as bare letters before a bracket."""
        if cursor.peek().startswith("\\") and cursor.peek()[1:] in BUILT_IN - {"sqrt"}:
            return cursor.take().text[1:]
        bare = re.match(r"([a-z]+)\(", cursor.run())
        if bare and bare[1] in BUILT_IN - {"if"}:
            cursor.skip(len(bare[1]))
            return bare[1]
        return ""

    def _applied(self, name: str, at: Token, cursor: LexemeCursor) -> list[Token]:
        if name == "log" and cursor.peek() == "_":
            cursor.take()
            name += "".join(lexeme.text for lexeme in cursor.group())
            if name not in BUILT_IN:
                raise at.error("A logarithm's base can be 2 or 10.", "Divide by \\ln of the base.")
        tokens = [replace(at, text=name, spaced=True)]
        if cursor.peek() == "^":
            cursor.take()
            tokens += [*_spell("^", at), *self._exponent(cursor, at)]
        if cursor.peek() == "{":
            tokens += _wrapped(self.tokens(cursor.group()), at)
        return tokens

    def _exponent(self, cursor: LexemeCursor, at: Token) -> list[Token]:
        return _wrapped(self.tokens(cursor.group()), at)

    def _fraction(self, above: list[Token], below: list[Token], at: Token) -> list[Token]:
        words = " ".join(token.text for token in below)
        if above and above[0].text == "d" and re.fullmatch(r"d \w+(?: \^ \( \d+ \))?", words):
            plain = [*above, *_spell("/", at), *below]
            fused = fuse_leibniz(plain, lambda name, time: True)
            if len(fused) == 1:
                return fused
            if re.fullmatch(r"d(?: \^ \( \d+ \))?", " ".join(token.text for token in above)):
                return plain
            if below[1].text in ("t", "tau"):
                raise at.error(
                    "This is not the derivative of one state.",
                    "Letters multiply here, so write a longer name as \\mathrm{name}.",
                )
        return _wrapped([*_wrapped(above, at), *_spell("/", at), *_wrapped(below, at)], at)

    def _root(self, cursor: LexemeCursor, at: Token) -> list[Token]:
        degree: list[Lexeme] = []
        if cursor.peek() == "[":
            cursor.take()
            while cursor.peek() != "]":
                degree.append(cursor.take())
            cursor.take()
        inner = _wrapped(self.tokens(cursor.group()), at)
        if not degree:
            return [replace(at, text="sqrt", spaced=True), *inner]
        power = self._fraction(_spell("1", at), self.tokens(degree), at)
        return _wrapped([*inner, *_spell("^", at), *power], at)

    def _cases(self, rows: list[list[Lexeme]], at: Token) -> list[Token]:
        branches = [self._branch(row, at) for row in rows]
        tests = [[token.text for token in test] for _, test in branches]
        complete = len(tests) == 2 and len(tests[0]) == len(tests[1])
        if complete:
            differences = [{a, b} for a, b in zip(*tests, strict=True) if a != b]
            simple = sum(word in (*RELATIONS.values(), "and", "or") for word in tests[0]) == 1
            complete = simple and len(differences) == 1 and differences[0] in _COMPLEMENTS
        if branches and (complete or not branches[-1][1]):
            tokens = branches.pop()[0]
        else:
            self.note(NO_OTHERWISE)
            tokens = _spell("0", at)
        for value, test in reversed(branches):
            comma = _spell(",", at)
            tokens = [*_spell("if (", at), *test, *comma, *value, *comma, *tokens, *_spell(")", at)]
        return _wrapped(tokens, at)

    def _branch(self, row: list[Lexeme], at: Token) -> tuple[list[Token], list[Token]]:
        texts = [lexeme.text for lexeme in row]
        cut = next((texts.index(gap) for gap in GAPS[:3] if gap in texts), None)
        if cut is None:
            raise at.error("A case has no condition.", "Write value & condition in each row.")
        fillers = r"[\s,.]*(?:if|for|when|otherwise|else)?[\s,.]*"
        test = [
            x for x in row[cut:] if not (x.text == "\\text" and re.fullmatch(fillers, x.detail))
        ]
        return self.tokens(_trimmed(row[:cut])), self.tokens(_trimmed(test))


def _trimmed(lexemes: list[Lexeme]) -> list[Lexeme]:
    while lexemes and lexemes[-1].text in (",", ".", ";", *GAPS):
        lexemes = lexemes[:-1]
    return lexemes


def _spell(words: str, at: Token) -> list[Token]:
    def kind(word: str) -> Kind:
        named = word.isalpha() and word not in ("and", "or", "not")
        return "number" if word.isdigit() else "name" if named else "operator"

    return [replace(at, kind=kind(word), text=word, spaced=True) for word in words.split()]


def _wrapped(tokens: list[Token], at: Token) -> list[Token]:
    return [*_spell("(", at), *tokens, *_spell(")", at)]
