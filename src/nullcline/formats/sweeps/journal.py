"""The finished chunks of an unfinished sweep.

They are kept in SQLite, which stores each whole or not at all through a kill or a full disk, and
whose lock ends with the process that holds it.
"""

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np

from nullcline.formats.sweeps.description import Description, loads, not_a_sweep
from nullcline.formats.sweeps.grid import Numbers
from nullcline.model.errors import InputError

_FLOATS = "<f8"


def journal_of(output: Path) -> Path:
    return output.with_name(f"{output.name}.partial")


class Journal:
    """Chunks by the number of their first run."""

    def __init__(
        self, database: sqlite3.Connection, path: Path, description: Description, chunk: int
    ) -> None:
        self._database, self._path, self._width = database, path, len(description.columns)
        database.execute("PRAGMA locking_mode = EXCLUSIVE")
        database.execute("BEGIN EXCLUSIVE")
        tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
        if not tables:
            database.execute("CREATE TABLE sweep (description TEXT, chunk INTEGER)")
            database.execute(
                "CREATE TABLE chunks (first INTEGER PRIMARY KEY, crc32 INTEGER, numbers BLOB)"
            )
            database.execute("INSERT INTO sweep VALUES (?, ?)", (description.dumps(), chunk))
        elif "sweep" not in tables:
            raise not_a_sweep(path, "it is some other database")
        stored, chunk = database.execute("SELECT description, chunk FROM sweep").fetchone()
        description.require_same(loads(stored, path)[0], path)
        database.execute("COMMIT")
        self.chunk = chunk
        """The runs in a chunk, as fixed when the sweep began."""

    def finished(self) -> set[int]:
        """The chunks that are stored and undamaged."""
        return {first for first, checksum, data in self._rows() if zlib.crc32(data) == checksum}

    def add(self, first: int, rows: Numbers) -> None:
        data = rows.astype(_FLOATS).tobytes()
        self._database.execute(
            "INSERT OR REPLACE INTO chunks VALUES (?, ?, ?)", (first, zlib.crc32(data), data)
        )

    def chunks(self) -> Iterator[Numbers]:
        for _, _, data in self._rows():
            yield np.frombuffer(data, _FLOATS).reshape(-1, self._width)

    def _rows(self) -> Iterator[tuple[int, int, bytes]]:
        # A query that Ctrl-C left half read would hold the lock for as long as its traceback lives.
        query = self._database.execute
        for first in query("SELECT first FROM chunks ORDER BY first").fetchall():
            yield query(
                "SELECT first, crc32, numbers FROM chunks WHERE first = ?", first
            ).fetchone()

    def discard(self) -> None:
        self._database.close()
        self._path.unlink(missing_ok=True)
        # After a kill, SQLite's own spent log stays until the next write, and there may be none.
        self._path.with_name(f"{self._path.name}-journal").unlink(missing_ok=True)

    def discard_if_empty(self) -> None:
        if self._database.execute("SELECT first FROM chunks").fetchone() is None:
            self.discard()


@contextmanager
def open_journal(output: Path, description: Description, chunk: int) -> Iterator[Journal]:
    """Begin or reopen the journal of `output`, locked against other processes."""
    path = journal_of(output)
    try:
        with closing(sqlite3.connect(path, timeout=0, isolation_level=None)) as database:
            yield Journal(database, path, description, chunk)
    except sqlite3.Error as error:
        # The low byte is the kind of error, and the rest is detail.
        match getattr(error, "sqlite_errorcode", 0) & 0xFF:
            case sqlite3.SQLITE_BUSY:
                hint = "Wait for it, or choose another name."
                raise InputError(f"Another sweep is writing {output}.", hint) from None
            case sqlite3.SQLITE_NOTADB | sqlite3.SQLITE_CORRUPT | sqlite3.SQLITE_ERROR:
                raise not_a_sweep(path, "it is damaged, or some other file") from None
            case sqlite3.SQLITE_CANTOPEN | sqlite3.SQLITE_READONLY:
                hint = "Choose a folder that exists and can be written to."
                raise InputError(f"Cannot write {path}.", hint) from None
        raise OSError(f"Cannot write {path}: {error}") from error
