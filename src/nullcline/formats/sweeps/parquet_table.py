"""A sweep as Parquet, with its description in the file's metadata."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from nullcline.formats.sweeps.description import OUTCOMES, Description, loads, not_a_sweep
from nullcline.formats.sweeps.drafts import drafted
from nullcline.formats.sweeps.grid import Numbers

_KEY = b"nullcline"


def write(path: Path, description: Description, chunks: Iterable[Numbers]) -> None:
    names, outcome = description.columns, len(description.grid.axes)
    fields = [(name, pa.string() if name == "outcome" else pa.float64()) for name in names]
    schema = pa.schema(fields, metadata={_KEY: description.dumps()})
    options = {"use_dictionary": names[: outcome + 2], "write_page_checksum": True}
    with drafted(path) as file, pq.ParquetWriter(file, schema, **options) as writer:
        for rows in chunks:
            columns = [pa.array(column, mask=np.isnan(column)) for column in rows.T]
            columns[outcome] = pa.array(OUTCOMES).take(rows[:, outcome].astype(int))
            writer.write_table(pa.Table.from_arrays(columns, schema=schema))


def describe(path: Path) -> Description:
    try:
        with path.open("rb") as file:
            footer = pq.read_metadata(file)
    except pa.ArrowException:
        raise not_a_sweep(path, "it is not a whole Parquet file") from None
    description, _ = loads((footer.metadata or {}).get(_KEY, b""), path)
    if (footer.num_rows, footer.schema.names) != (description.grid.size, description.columns):
        raise not_a_sweep(path, "it has changed since it was written")
    return description


def read(path: Path, description: Description) -> Iterator[Numbers]:
    outcome = len(description.grid.axes)
    with path.open("rb") as file:
        table = pq.ParquetFile(file, page_checksum_verification=True)
        for group in range(table.num_row_groups):
            try:
                columns = table.read_row_group(group, use_threads=False).columns
            except (OSError, pa.ArrowException):
                raise not_a_sweep(path, "its data are damaged") from None
            columns[outcome] = pc.index_in(columns[outcome], pa.array(OUTCOMES))
            yield np.column_stack([column.to_numpy() for column in columns])
