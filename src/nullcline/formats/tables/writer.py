"""Tables as CSV that is safe to open in a spreadsheet."""

import csv
import io
import math
from collections.abc import Iterable, Mapping

from nullcline.formats.tables.cells import folded

Cell = str | float


def write_csv(columns: Mapping[str, Iterable[Cell]]) -> bytes:
    """A table given by its columns."""
    return write_rows(columns, zip(*columns.values(), strict=True))


def write_rows(headings: Iterable[str], rows: Iterable[Iterable[Cell]]) -> bytes:
    """Every digit of each number, and text that no spreadsheet takes for a formula.

    Headings are names or formulas of the model, which keep their meaning in brackets.
    """
    text = io.StringIO()
    header = (f"({heading})" if _is_active(heading) else heading for heading in headings)
    csv.writer(text, lineterminator="\n").writerow(header)
    # Quotes keep text in one cell where a spreadsheet splits at semicolons or tabs.
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows(map(_inert, row) for row in rows)
    return text.getvalue().encode()


def _is_active(text: str) -> bool:
    return folded(text).lstrip().startswith(("=", "+", "-", "@"))


def _inert(value: Cell) -> Cell:
    if isinstance(value, str):
        return f"'{value}" if _is_active(value) else value
    if not math.isfinite(value):
        return ""
    # From 1e16 on, a float is written with an exponent, and its last digits mean nothing.
    return int(value) if value == int(value) and abs(value) < 1e16 else float(value)
