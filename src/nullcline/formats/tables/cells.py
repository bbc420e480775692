"""What one cell holds, and when two spellings name the same thing."""

import datetime
import math
import re
import unicodedata
from collections.abc import Iterable
from typing import TypeAlias

from nullcline.model.formulas.names import plain

Cell: TypeAlias = str | float | datetime.datetime | datetime.timedelta
"""Text is cleaned, and an empty cell is the empty string."""

_MISSING = frozenset(
    ["", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat", "null", "none", "nd", "n.d."]
) | {"missing", "-", "--", "—", ".", "?"}
_COLOR_CODES = re.compile(r"\x1b\[[0-9;]*m")
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\u2060\ufeff]")
_DASHES = str.maketrans("−–‐", "---")
_UNITS = re.compile(r"\s*(?:[(\[{].*[)\]}]|,.*| / .*| in .*)$")
_DIGITS_FIRST = re.compile(r"[-+(]?[.,]?\d[\d.,'’ /:T+\-eEZ]*[)%]?")
_NAMED_MONTH = re.compile(r"\d{1,2}[ .\-/]+[^\W\d]{3,9}(?:[ .,\-/]+\d+)?|[^\W\d]{3,9}.*\b\d{4}\b.*")
_LONGEST_SHOWN = 40


def cell(value: object) -> Cell:
    """A cell from whatever a reader of files gives."""
    match value:
        case str() if value.isascii() and value.isprintable():
            return " ".join(value.split())
        case str():
            text = _INVISIBLE.sub("", _COLOR_CODES.sub("", value))
            return " ".join(unicodedata.normalize("NFC", text).split())
        case None:
            return ""
        case bool():
            return str(value)
        case int() | float():
            return "" if math.isnan(value) else float(value)
        case datetime.datetime() | datetime.timedelta():
            return value
        case datetime.date():
            return datetime.datetime(value.year, value.month, value.day)
        case datetime.time():
            seconds = value.second + value.microsecond / 1e6
            return datetime.timedelta(hours=value.hour, minutes=value.minute, seconds=seconds)
    return cell(str(value))


def folded(text: str) -> str:
    """Text with full-width digits and typographic dashes made plain."""
    if text.isascii():
        return text
    # Folding would turn 10² into 102.
    kept = (c if c in "⁰¹²³⁴⁵⁶⁷⁸⁹½¼¾" else unicodedata.normalize("NFKC", c) for c in text)
    return "".join(kept).translate(_DASHES)


def is_missing(value: Cell) -> bool:
    return isinstance(value, str) and folded(value).lower() in _MISSING


def is_value(value: Cell) -> bool:
    """Whether a cell looks like a number or a date, and so not like a heading."""
    if not isinstance(value, str):
        return True
    text = folded(value)
    return bool(_DIGITS_FIRST.fullmatch(text) or (len(text) < 32 and _NAMED_MONTH.fullmatch(text)))


def written(value: Cell) -> str:
    """A cell as text."""
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return str(value)


def shown(value: Cell) -> str:
    """A cell in quotes, short enough for a message."""
    text = written(value)
    return f'"{text[:_LONGEST_SHOWN]}{"…" * (len(text) > _LONGEST_SHOWN)}"'


def without_units(name: str) -> str:
    """A heading without what follows it in brackets, or after a comma or "in"."""
    name = folded(name)
    return _UNITS.sub("", name) or name


def key(name: str) -> str:
    """A name regardless of case, spaces, underscores and how Greek letters are spelled."""
    return plain(name).casefold()


def mentions(row: Iterable[Cell], keys: frozenset[str]) -> int:
    """How many of the names with these keys a row holds."""
    texts = [value.lstrip("#% ") for value in row if isinstance(value, str) and value]
    return len({k for text in texts for k in (key(text), key(without_units(text)))} & keys)
