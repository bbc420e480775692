"""Files that appear under their names whole, or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from nullcline.model.errors import InputError


@contextmanager
def drafted(path: Path, *, replace: bool = False) -> Iterator[BinaryIO]:
    """A file that becomes `path` once all of it is on the disk.

    The caller holds the sweep's lock. So the draft can have a fixed name, and one that a kill
    leaves behind is cleared by the next try.
    """
    draft = draft_of(path)
    # An old draft may be a second name for a finished file, and must not be written through.
    draft.unlink(missing_ok=True)
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if replace:
            draft.replace(path)
        else:
            _move_unless_taken(draft, path)
        _sync(path.parent)
    finally:
        draft.unlink(missing_ok=True)


def draft_of(path: Path) -> Path:
    return path.with_name(f".{path.name}.nullcline-draft")


def require_free(path: Path) -> None:
    if os.path.lexists(path):
        raise InputError(
            f"{path} appeared while the sweep ran, and is left as it is.",
            "Move it away and run the sweep again. The finished runs are kept.",
        )


def _move_unless_taken(draft: Path, path: Path) -> None:
    try:
        # Unlike a rename, a link fails if the name is taken.
        os.link(draft, path)
    except OSError:
        # Either it is taken, or the file system has no links.
        require_free(path)
        draft.rename(path)


def _sync(folder: Path) -> None:
    # Windows cannot open a folder, and some network file systems cannot flush one.
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
