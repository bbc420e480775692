"""The formats of a finished sweep, picked by suffix."""

from collections.abc import Iterable, Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Protocol

from nullcline.formats.sweeps import csv_table
from nullcline.formats.sweeps.description import Description
from nullcline.formats.sweeps.grid import Numbers
from nullcline.model.errors import InputError


class TableFormat(Protocol):
    def write(self, path: Path, description: Description, chunks: Iterable[Numbers]) -> None:
        """Write a new file, one chunk of rows at a time."""

    def describe(self, path: Path) -> Description:
        """The description of a whole, finished file. Any other raises an `InputError`."""

    def read(self, path: Path, description: Description) -> Iterator[Numbers]:
        """The rows, a chunk at a time."""


def table_format(path: Path) -> TableFormat:
    if path.suffix.lower() == ".csv":
        return csv_table
    if path.suffix.lower() != ".parquet":
        raise InputError(f"{path} cannot hold a sweep.", "End the name in .csv or .parquet.")
    if find_spec("pyarrow") is None:
        raise InputError(
            "Parquet needs PyArrow, which is not installed.",
            "Run pip install pyarrow, or use a .csv file.",
        )
    from nullcline.formats.sweeps import parquet_table

    return parquet_table
