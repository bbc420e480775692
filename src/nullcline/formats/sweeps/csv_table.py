"""A sweep as plain CSV. Its description and checksum are in a file beside it."""

import csv
import hashlib
import io
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

import numpy as np

from nullcline.formats.sweeps.description import (
    OUTCOMES,
    Description,
    loads,
    most_rows,
    not_a_sweep,
)
from nullcline.formats.sweeps.drafts import drafted, require_free
from nullcline.formats.sweeps.grid import Numbers


def write(path: Path, description: Description, chunks: Iterable[Numbers]) -> None:
    header = io.StringIO()
    csv.writer(header, lineterminator="\n").writerow(description.columns)
    lines = (_lines(rows, len(description.grid.axes)) for rows in chunks)
    digest = hashlib.sha256()
    with drafted(path) as file:
        for data in map(str.encode, chain([header.getvalue()], lines)):
            file.write(data)
            digest.update(data)
        # The description goes first, so that no table is ever without it.
        require_free(path)
        with drafted(_beside(path), replace=True) as beside:
            beside.write(description.dumps(sha256=digest.hexdigest()).encode() + b"\n")


def describe(path: Path) -> Description:
    if not _beside(path).is_file():
        raise not_a_sweep(path, f"there is no {_beside(path).name} beside it")
    description, keys = loads(_beside(path).read_bytes(), path)
    with path.open("rb") as file:
        if hashlib.file_digest(file, "sha256").hexdigest() != keys.get("sha256"):
            raise not_a_sweep(path, "it has changed since it was written")
    return description


def read(path: Path, description: Description) -> Iterator[Numbers]:
    outcome: dict[int | str, Callable[[str], int]] = {len(description.grid.axes): OUTCOMES.index}
    with path.open(encoding="utf-8") as file:
        next(file)
        while lines := list(islice(file, most_rows(len(description.columns)))):
            # One pass would skip the second of two neighboring empty cells.
            text = "".join(lines).replace(",,", ",nan,").replace(",,", ",nan,")
            lines = text.replace(",\n", ",nan\n").splitlines()
            yield np.loadtxt(lines, delimiter=",", converters=outcome, ndmin=2)


def _beside(path: Path) -> Path:
    return path.with_name(f"{path.name}.sweep.json")


def _lines(rows: Numbers, outcome: int) -> str:
    cells = [map(repr, column) for column in rows.T.tolist()]
    cells[outcome] = map(OUTCOMES.__getitem__, rows[:, outcome].astype(int).tolist())
    return "\n".join(map(",".join, zip(*cells, strict=True))).replace("nan", "") + "\n"
