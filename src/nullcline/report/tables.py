"""Columns of numbers as CSV."""

import csv
import io
import math
from collections.abc import Iterable, Mapping


def heading(name: str) -> str:
    """A column's name, which a spreadsheet must not take for a formula of its own."""
    return f"({name})" if name.lstrip().startswith(("=", "+", "-", "@")) else name


def to_csv(columns: Mapping[str, Iterable[float]]) -> bytes:
    """Every digit of each number; a cell with no value is empty."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(heading, columns))
    for line in zip(*columns.values(), strict=True):
        writer.writerow("" if math.isnan(value) else repr(float(value)) for value in line)
    return text.getvalue().encode()
