"""Text to tokens. Typographic characters become the plain ones they look like."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Literal

from nullcline.model.errors import InputError, Place
from nullcline.model.formulas import limits

Kind = Literal["number", "name", "operator", "primes", "derivative", "label", "newline", "end"]

BRACKETS = {"(": ")", "[": "]", "{": "}"}
CLOSERS = frozenset(BRACKETS.values())
COMPARISONS = ("<", "<=", ">", ">=", "=", "!=")

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿ"
_LOWERED = str.maketrans(_RAISED, "0123456789+-n")
_VULGAR = "¼-¾⅐-⅞"
_PRIMES = {"'": 1, "′": 1, "’": 1, "‘": 1, "´": 1, "ʹ": 1, "″": 2, '"': 2, "”": 2, "‴": 3}
_DOTS = {"\u0307": 1, "\u0308": 2}
_SPELLINGS = {
    **dict.fromkeys("−–—‐‑‒", "-"),
    **dict.fromkeys("·×⋅∙•∗", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys(["≤", "⩽"], "<="),
    **dict.fromkeys(["≥", "⩾"], ">="),
    **dict.fromkeys(["==", ":="], "="),
    **dict.fromkeys(["…", "..."], ".."),
    "**": "^",
    "≠": "!=",
    "&&": "and",
}
_NOT_IN_NAMES = f"{_RAISED}{_VULGAR}ʹ"
NAME = rf"[^\W\d₀-₉{_NOT_IN_NAMES}](?:[^\W{_NOT_IN_NAMES}]|[\u0300-\u036f])*"
# A comma ends a label only if another statement follows it.
LABEL_TEXT = r"(?:[^\n;#,]|,(?![ \t]*(?:label |view |assume |[^\n;#,=]{1,40}=)))*"
_TOKEN = re.compile(
    rf"""(?P<newline>\n)
    |(?P<space>(?:[^\S\n]|[\u200b-\u200f\u2060-\u2062\ufeff\u00ad\x1a])+|\#[^\n]*)
    |(?P<label>label[ \t]+(?P<labeled>{NAME}['′’]*)[ \t]*[:=][ \t]*
        (?:"(?P<quoted>(?:[^"\n]|"")*)"(?=[ \t]*(?:[\n;,\#]|\Z))|(?P<bare>{LABEL_TEXT})))
    |(?P<number>(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][-+−–]?[0-9]+)?)
    |(?P<name>{NAME})
    |(?P<primes>[{"".join(_PRIMES)}]+)
    |(?P<raised>[{_RAISED}]+)
    |(?P<vulgar>[{_VULGAR}])
    |(?P<operator>\*\*|[<>=!:]=|&&|\.\.\.?|[-+*/^=<>()\[\]{{}},;|√]
        |[{"".join(c for c in _SPELLINGS if len(c) == 1)}])""",
    re.VERBOSE,
)
_DOTTED = re.compile(r"([^\W\d]?)([^\W\d])([0-9₀-₉]*)([\u0307\u0308])(_?[0-9₀-₉]*)")
# Equation editors emit mathematical italics, and East Asian keyboards full-width forms.
_STYLED = re.compile("[\U0001d400-\U0001d7ff\uff01-\uff5eℎµ]")
_ADVICE = {
    "%": "Write a percentage as a decimal (0.05), a remainder as mod(a, b), a comment after #.",
    "\\": "Write names without a backslash, and fractions as a/b.",
    "&": "Join conditions with the word and.",
    "!": "Write not before a condition, or != for unequal.",
    ".": "Multiply with * or a space. A decimal point needs a digit beside it.",
    ":": "Write a value as r = 2, a range as 0..2, and a label as label x: rabbits.",
}


@dataclass(frozen=True)
class Source:
    """The user's text and the name of the file it came from."""

    text: str
    name: str = ""

    def place(self, offset: int) -> Place:
        first = self.text.rfind("\n", 0, offset) + 1
        line = self.text[first:].partition("\n")[0]
        return Place(self.name, self.text.count("\n", 0, offset) + 1, offset - first + 1, line)

    def at(self, offset: int) -> "Token":
        """A token that only marks this place."""
        return Token("name", "", self, offset)


@dataclass(frozen=True, slots=True)
class Token:
    kind: Kind
    text: str
    source: Source
    offset: int
    spaced: bool = False
    """Whether white space comes before it."""
    order: int = 0
    """How many derivatives it takes."""
    detail: str = ""
    """A label's text, or the time in dx/dt."""
    joined: bool = False
    """Whether it was typed as one word with the token before it, like y in xy."""
    whole: bool = False
    """Whether it is known to be one name, as in LaTeX, and so is never read as a product."""

    @property
    def place(self) -> Place:
        return self.source.place(self.offset)

    @property
    def primed(self) -> str:
        """A name with its primes."""
        return self.text + "'" * self.order

    def error(self, problem: str, hint: str = "") -> InputError:
        return InputError(problem, hint, self.place)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Place at this token any InputError that has no place of its own."""
        try:
            yield
        except InputError as error:
            raise error.at(self.place) from None


def read_source(text: str, name: str = "") -> Source:
    """The text with one kind of line ending, if it is within the size limit."""
    if not isinstance(text, str):
        raise InputError(
            f"Formulas are given as text, not as {type(text).__name__}.",
            "Use load for a file, and from_sympy for SymPy equations.",
        )
    if len(text) > limits.CHARACTERS:
        raise limits.too_long(name or "The text")
    return Source(re.sub("\r\n?|[\v\f\x85\u2028\u2029]", "\n", text.lstrip("\ufeff")), name)


def tokenize(source: Source, first: int = 0, end: int | None = None) -> list[Token]:
    """The tokens of the text, or of a stretch of it."""
    text = _STYLED.sub(
        lambda styled: unicodedata.normalize("NFKC", styled[0]), source.text[first:end]
    )
    text = source.text[:first] + text
    tokens: list[Token] = []
    offset, spaced, depth = first, False, 0
    while offset < len(text):
        match = _TOKEN.match(text, offset)
        if not match:
            character = text[offset]
            shown = character if character.isprintable() else f"U+{ord(character):04X}"
            advice = _ADVICE.get(character, "Remove it, or put # before it to make a comment.")
            problem = f"The character {shown} has no meaning here."
            raise InputError(problem, advice, source.place(offset))
        kind = match.lastgroup
        if kind != "space":
            tokens += _tokens(match, source, spaced)
            depth += (match[0] in BRACKETS) - (match[0] in CLOSERS)
            if depth > limits.NESTING:
                raise limits.too_deep().at(source.place(offset))
        offset, spaced = match.end(), kind in ("space", "newline")
    return tokens


def _tokens(match: re.Match[str], source: Source, spaced: bool) -> Iterator[Token]:
    text, offset = match[0], match.start()
    match match.lastgroup:
        case "newline":
            yield Token("newline", text, source, offset)
        case "number":
            yield Token("number", re.sub("[−–]", "-", text), source, offset, spaced)
        case "operator":
            yield Token("operator", _SPELLINGS.get(text, text), source, offset, spaced)
        case "primes":
            yield Token("primes", "'", source, offset, spaced, sum(_PRIMES[c] for c in text))
        case "name":
            yield from _name(Token("name", text, source, offset, spaced))
        case "label":
            name = unicodedata.normalize("NFC", re.sub("[′’]", "'", match["labeled"]))
            group = "bare" if match["quoted"] is None else "quoted"
            label = source.text[match.start(group) : match.end(group)]
            label = label.replace('""', '"') if group == "quoted" else label
            yield Token("label", name, source, match.start("labeled"), detail=label.strip())
        case "raised":
            yield from _spelled_out(f"^({text.translate(_LOWERED)})", source, offset)
        case "vulgar":
            if source.text[offset - 1 : offset].isdigit():
                problem = "A mixed number could be a sum or a product."
                raise InputError(problem, "Write it as a decimal.", source.place(offset))
            yield from _spelled_out(f"({unicodedata.normalize('NFKC', text)})", source, offset)


def _spelled_out(text: str, source: Source, offset: int) -> Iterator[Token]:
    for match in _TOKEN.finditer(text):
        for token in _tokens(match, source, False):
            yield replace(token, offset=offset)


def _name(token: Token) -> Iterator[Token]:
    if len(token.text) > limits.NAME_LENGTH:
        raise limits.too_long_a_name().at(token.place)
    if token.text in ("and", "or", "not"):
        yield replace(token, kind="operator")
    elif token.text.isascii():
        yield token
    # Only a lone letter, perhaps after a coefficient, is dotted: Räuber is a name.
    elif dotted := _DOTTED.fullmatch(unicodedata.normalize("NFD", token.text)):
        coefficient, letter, index, dots, late_index = dotted.groups()
        if coefficient:
            yield replace(token, text=coefficient)
            token = replace(token, offset=token.offset + 1, spaced=False, joined=True)
        yield replace(token, text=letter + index + late_index)
        yield replace(token, kind="primes", text="'", spaced=False, order=_DOTS[dots])
    else:
        yield replace(token, text=unicodedata.normalize("NFC", token.text))


def is_zero(token: Token) -> bool:
    return token.kind == "number" and not token.text.strip("0.")


def parted(tokens: list[Token], separator: str) -> list[list[Token]]:
    """The runs of tokens between the separators that stand outside brackets."""
    parts: list[list[Token]] = [[]]
    depth = 0
    for token in tokens:
        depth += (token.text in BRACKETS) - (token.text in CLOSERS)
        if depth or token.text != separator:
            parts[-1].append(token)
        else:
            parts.append([])
    return parts


def closing(tokens: list[Token], opening: int) -> int:
    """The index of the bracket that closes the one at `opening`."""
    depth = 0
    for index in range(opening, len(tokens)):
        depth += (tokens[index].text in BRACKETS) - (tokens[index].text in CLOSERS)
        if depth == 0:
            return index
    raise unclosed(tokens[opening])


def unclosed(bracket: Token) -> InputError:
    closer = BRACKETS.get(bracket.text, bracket.text)
    return bracket.error(f"This {bracket.text} is never closed.", f"Add the missing {closer}.")


def refuse_decimal_comma(tokens: list[Token], comma: int) -> None:
    """Refuse the comma at this index if it stands between two digits."""
    if not 0 < comma < len(tokens) - 1:
        return
    whole, mark, fraction = tokens[comma - 1 : comma + 2]
    if whole.kind == fraction.kind == "number" and not (mark.spaced or fraction.spaced):
        hint = f"Write {whole.text}.{fraction.text}"
        if len(fraction.text) == 3 and whole.text != "0":
            hint += f" for a decimal, or {whole.text}{fraction.text} for thousands"
        raise mark.error("A number cannot hold a comma.", hint + ".")
