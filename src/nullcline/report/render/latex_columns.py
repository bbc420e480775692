"""Fitting a table's columns to a LaTeX page."""

from collections.abc import Iterator
from dataclasses import dataclass

from nullcline.report.document import Math, Strong, Table, Text, flatten, plain
from nullcline.report.render.breaks import split_formula, width

# In points; the line width is the one that the preamble sets.
_LINE_WIDTH = 440.0
_FONT_SIZE = 10.0
_SMALLEST_FONT_SIZE = 4.0
# In ems.
_LETTER_WIDTH = 0.52
_GAP = 1.0
_NARROWEST_WRAPPED_COLUMN = 7.0
_WIDEST_UNBROKEN = 20.0

SHORT_CELL_FORMULA = 12
"""In a cell, a formula of up to this many symbols stays on one line."""


@dataclass(frozen=True)
class Columns:
    """A column specification for `longtable`, and the font size in points that it assumes."""

    specification: str
    font_size: float
    wrapped: bool = True


def plan_columns(table: Table) -> Columns:
    """Natural columns if they fit; else wrapped ones, in a smaller font if even those do not."""
    columns = [
        [list(_unbroken_widths(cell)) for cell in column]
        for column in zip(map(Strong, table.header), *table.rows, strict=True)
    ]
    natural = [max(1.0, *map(sum, column)) for column in columns]
    gaps = _GAP * (len(columns) - 1)
    if (sum(natural) + gaps) * _FONT_SIZE <= _LINE_WIDTH:
        return Columns("l" * len(columns), _FONT_SIZE, wrapped=False)

    longest = [max(max(cell, default=0.0) for cell in column) for column in columns]
    least = [
        min(whole, _WIDEST_UNBROKEN, max(word, _NARROWEST_WRAPPED_COLUMN))
        for whole, word in zip(natural, longest, strict=True)
    ]
    size = max(_SMALLEST_FONT_SIZE, min(_FONT_SIZE, _LINE_WIDTH / (sum(least) + gaps)))
    room = max(_LINE_WIDTH / size - gaps, len(columns))
    spare = max(0.0, room - sum(least))
    share = spare / (sum(natural) - sum(least)) if spare and natural != least else 0.0
    widths = [low + share * (high - low) for low, high in zip(least, natural, strict=True)]
    scale = 0.99 * room * size / sum(widths) / _LINE_WIDTH
    return Columns("".join(rf"P{{{scale * each:.3f}\linewidth}}" for each in widths), size)


def _unbroken_widths(text: Text) -> Iterator[float]:
    """The estimated widths, in ems, of the parts between which a cell can wrap."""
    for piece in flatten(text):
        if isinstance(piece, Math):
            yield from map(width, split_formula(piece.latex, SHORT_CELL_FORMULA))
        elif isinstance(piece, Strong):
            yield from (1.15 * each for each in _unbroken_widths(piece.text))
        else:
            yield from (_LETTER_WIDTH * (len(word) + 1) for word in plain(piece).split())
