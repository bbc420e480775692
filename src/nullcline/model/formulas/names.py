"""How names are spelled: plainly, for the keyboard, and in LaTeX."""

import re
import unicodedata
from collections.abc import Collection

from nullcline.model.errors import InputError, listing, suggestion

_SMALL = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "sigma tau upsilon phi chi psi omega"
)
_LETTERS = dict(zip("αβγδεζηθικλμνξοπρστυφχψω", _SMALL.split(), strict=True))
_LETTERS |= {letter.upper(): name.title() for letter, name in _LETTERS.items()}
GREEK = frozenset([*_LETTERS.values(), "varepsilon", "vartheta", "varphi", "varrho"])
# TeX has no command for a Greek letter that looks like a Latin one.
_LOOKALIKES = {
    _LETTERS[greek]: latin for greek, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)
}
_GREEK = "|".join(sorted(GREEK, key=lambda name: (-len(name), name)))
LETTER = re.compile(rf"(?:{_GREEK}|[^\W\d_₀-₉])(?:_?[0-9₀-₉]+)?")
"""One letter or Greek name, and any digits after it."""
_START = re.compile(r"([^(]+)\(0\)(?: \[(.+)\])?")
"""The start of a state, perhaps in one experiment: I(0), or N(0) [flask A]."""
_SUBSCRIPTS = re.compile("[₀-₉ₐ-ₜᵢ-ᵪⱼ]+")


def plain(name: str) -> str:
    r"""The spelling that any keyboard can type: beta12 for β₁₂, beta_12 or \beta_{12}."""
    letters = unicodedata.normalize("NFKC", re.sub("[′’]", "'", name))
    return "".join(_LETTERS.get(c, c) for c in letters if c not in "\\{}_ ")


def find(name: str, names: Collection[str], role: str) -> str:
    """The one of `names` that is meant, as typed or by its plain spelling."""
    if name in names:
        return name
    spelling = plain(name)
    matches = [known for known in names if plain(known) == spelling]
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise InputError(
            f"{name} could be {listing(matches, 'or')}.", "Spell it as the model does."
        )
    shown = [*list(names)[:20], *(["others"] if len(names) > 20 else [])]
    choices = f"It has {listing(shown)}." if names else "It has none."
    raise InputError(f"The model has no {role} named {name}.", suggestion(name, names) + choices)


def latex_name(name: str) -> str:
    """LaTeX for any name, in ASCII that pdflatex, MathML converters and mathtext all read."""
    if start := _START.fullmatch(name):
        experiment = rf"\,[{_word(start[2])}]" if start[2] else ""
        return f"{latex_name(start[1])}(0){experiment}"
    stem = name.rstrip("'")
    primes = name[len(stem) :]
    stem = _SUBSCRIPTS.sub(lambda low: "_" + unicodedata.normalize("NFKC", low[0]), stem)
    stem = re.sub(r"[\\{}]", "", stem)
    parts = re.fullmatch(r"([^_]+)_+([^_].*)", stem) or re.fullmatch(r"([^\d_]+)(\d+)", stem)
    if not parts:
        return _word(stem) + primes
    subscript = ",".join(_word(part) for part in parts[2].split("_") if part)
    return f"{_word(parts[1])}_{{{subscript}}}{primes}"


def _word(word: str) -> str:
    word = unicodedata.normalize("NFKC", word)
    word = _LETTERS.get(word, word)
    if word in GREEK:
        return _LOOKALIKES.get(word, "\\" + word)
    if word.isascii() and (word.isdigit() or (len(word) == 1 and word.isalpha())):
        return word
    return r"\mathrm{" + ("".join(map(_character, word)) or "?") + "}"


def _character(character: str) -> str:
    if character in _LETTERS:
        return "{" + _word(character) + "}"
    if character == "_":
        return r"\_"
    if unicodedata.combining(character):
        return ""
    base, *accents = list(unicodedata.normalize("NFD", character))
    if not (base.isascii() and base.isalnum()):
        # pdflatex has no glyph for it, and its code point keeps two such names apart.
        return {"ß": "ss", " ": r"\,"}.get(character, f"u{ord(character):04X}")
    commands = {"\u0308": "ddot", "\u0301": "acute", "\u0300": "grave", "\u0302": "hat"}
    command = commands.get(accents[0]) if accents else None
    return f"\\{command}{{{base}}}" if command else base
