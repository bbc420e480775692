"""The ranges that `--vary name=low..high[:N]` gives."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import sympy

from nullcline.formats.options import assignments
from nullcline.model.errors import InputError
from nullcline.model.numbers import Amount, exact_number, range_ends

MOST_VALUES = 10_000_000


@dataclass(frozen=True)
class Span:
    """Exact ends, the smaller first, and the number of values if one is given."""

    low: sympy.Expr
    high: sympy.Expr
    count: int | None = None


def varied(texts: Iterable[str]) -> dict[str, str]:
    """The names and unread ranges of an option that may repeat, in the order given."""
    found: dict[str, str] = {}
    for text in texts:
        if "=" not in text:
            raise InputError(f"--vary {text} is not a name and a range.", "Write it as in a=0..1.")
        for name, span in assignments(text).items():
            if name in found:
                raise InputError(f"{name} is varied twice.", "Remove one of its ranges.")
            found[name] = span
    return found


def read_span(name: str, span: str | Iterable[Amount]) -> Span:
    """The range of `name`, from "0..1", "0..2pi:50" or a pair of ends."""
    count = None
    if isinstance(span, str) and ":" in span:
        span, _, digits = span.partition(":")
        range_ends(name, span)
        count = _count(name, digits.strip())
    low, high = (exact_number(name, end) for end in range_ends(name, span))
    if not (low.is_real and high.is_real and math.isfinite(float(high) - float(low))):
        raise InputError(f"The ends of the range of {name} must be real and below 1e308.")
    if not float(low) < float(high):
        raise InputError(f"The range of {name} is empty.", "Put the smaller end first, as in 0..2.")
    return Span(low, high, count)


def _count(name: str, digits: str) -> int:
    if not (digits.isdecimal() and len(digits) < 20 and 2 <= int(digits) <= MOST_VALUES):
        raise InputError(
            f"The number of values of {name} must be a whole number from 2 to {MOST_VALUES:,}, "
            f"not '{digits}'.",
            f"Write it as in {name}=0..1:11, which gives 0, 0.1, …, 1.",
        )
    return int(digits)
