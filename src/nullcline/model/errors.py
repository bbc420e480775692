"""Errors that users can act on."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

_EXCERPT_WIDTH = 90


@dataclass(frozen=True)
class Place:
    """A position in the user's text. Lines and columns count from 1."""

    source: str
    line: int
    column: int
    text: str

    def __str__(self) -> str:
        position = f"line {self.line}, column {self.column}"
        return f"{self.source}, {position}" if self.source else position

    def excerpt(self) -> str:
        """The line, cut to fit a terminal, with a caret under the column."""
        first = max(0, self.column - 1 - _EXCERPT_WIDTH * 2 // 3)
        shown = self.text[first : first + _EXCERPT_WIDTH]
        shown = "".join(c if c.isprintable() else " " for c in shown)
        before = "…" if first else ""
        after = "…" if first + _EXCERPT_WIDTH < len(self.text) else ""
        indent = " " * (len(before) + self.column - 1 - first)
        return f"    {before}{shown}{after}\n    {indent}^"


class InputError(ValueError):
    """Input that cannot be used: what is wrong, where, and what to write instead."""

    def __init__(self, problem: str, hint: str = "", place: Place | None = None) -> None:
        super().__init__(problem, hint, place)
        self.problem = problem
        self.hint = hint
        self.place = place

    def __str__(self) -> str:
        lines = [self.problem]
        if self.place:
            lines = [f"{self.place}: {self.problem}", self.place.excerpt()]
        return "\n".join([*lines, self.hint] if self.hint else lines)

    def at(self, place: Place | None) -> "InputError":
        """This error, placed at `place` unless it already has a place."""
        return self if self.place else InputError(self.problem, self.hint, place)


def listing(items: Iterable[str], conjunction: str = "and") -> str:
    """Join items as prose does: "a, b and c"."""
    *most, last = list(items) or [""]
    return f"{', '.join(most)} {conjunction} {last}" if most else last


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A question that offers the nearest choice, or nothing if none is near."""
    lowered = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(word.lower(), lowered, n=1)
    return f"Did you mean {lowered[nearest[0]]}? " if nearest else ""
