"""Spelling mathematics for streams that cannot carry all of Unicode."""

import re
import unicodedata

_SPELLINGS = {
    "−": "-", "–": "-", "—": "--", "─": "-", "•": "*", "·": "*", "⋅": "*", "×": "*", "÷": "/",
    "⁄": "/", "±": "+/-", "∓": "-/+", "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "√": "sqrt",
    "∞": "inf", "→": "->", "←": "<-", "↑": "up", "↓": "down", "↗": "up-right", "↖": "up-left",
    "↘": "down-right", "↙": "down-left", "⇒": "=>", "∈": "in", "∂": "d", "′": "'", "″": "''",
    "‴": "'''", "‘": "'", "’": "'", "“": '"', "”": '"', "ß": "ss", "∗": "*", "⌊": "floor(",
    "⌋": ")", "⌈": "ceil(", "⌉": ")", "\u0307": "'", "\u0308": "''",
    **dict.fromkeys("⎛⎜⎝⎡⎢⎣", "["),
    **dict.fromkeys("⎞⎟⎠⎤⎥⎦", "]"),
}  # fmt: skip
_POWER = re.compile("[⁰¹²³⁴-⁹⁺⁻ⁿ]+")
_BARE_ROOT = re.compile(r"√([\w.]+)")


def respell(text: str, encoding: str) -> str:
    """`text` in characters that `encoding` has: `β₁ ≥ x²` is `beta1 >= x^2` in ASCII."""
    if _fits(text, encoding):
        return text
    if not _fits("√", encoding):
        text = _BARE_ROOT.sub(r"√(\1)", text)
    text = _POWER.sub(lambda power: _power(power[0], encoding), text)
    return "".join(_character(character, encoding) for character in text)


def _fits(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True


def _power(exponent: str, encoding: str) -> str:
    return exponent if _fits(exponent, encoding) else "^" + unicodedata.normalize("NFKC", exponent)


def _character(character: str, encoding: str) -> str:
    if _fits(character, encoding):
        return character
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    if character in "ẋẏż":
        return unicodedata.normalize("NFD", character)[0] + "'"
    parts = unicodedata.normalize("NFKD", character)
    if parts != character:
        return "".join(_character(c, encoding) for c in parts if not unicodedata.combining(c))
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER .*?(\w+)", unicodedata.name(parts, "")):
        name = greek[2].lower().replace("lamda", "lambda")
        return name if greek[1] == "SMALL" else name.capitalize()
    return "" if unicodedata.combining(character) else "?"
