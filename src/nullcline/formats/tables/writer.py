"""Tables as CSV that is safe to open in a spreadsheet."""

import csv
import io
import math
from collections.abc import Iterable, Mapping

from nullcline.formats.tables.cells import folded


def write_csv(columns: Mapping[str, Iterable[str | float]]) -> bytes:
    """Every digit of each number, and text that no spreadsheet takes for a formula."""
    text = io.StringIO()
    # Quotes keep text in one cell where a spreadsheet splits at semicolons or tabs.
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(map(_inert, columns))
    writer.writerows(map(_inert, line) for line in zip(*columns.values(), strict=True))
    return text.getvalue().encode()


def _inert(value: str | float) -> str | float:
    if isinstance(value, str):
        return f"'{value}" if folded(value).lstrip().startswith(("=", "+", "-", "@")) else value
    if not math.isfinite(value):
        return ""
    # From 1e16 on, a float is written with an exponent, and its last digits mean nothing.
    return int(value) if value == int(value) and abs(value) < 1e16 else float(value)
