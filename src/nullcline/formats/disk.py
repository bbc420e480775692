"""Writing files so that a failure or an interrupt leaves the earlier ones as they were."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from nullcline.model.errors import InputError

# These are the disk's fault. Any other failure is taken to be the path's.
_OUT_OF_ROOM = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO}


def check_writable(path: Path) -> None:
    """Raise an `InputError` if `path` plainly cannot be written, before work is spent on it."""
    with _explained(path):
        if not path.parent.is_dir():
            raise InputError(
                f"Cannot write {path}: there is no folder {path.parent}.",
                "Create the folder, or choose another path.",
            )
        if path.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder.", "Give the name of a file.")
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))


def write_file(path: Path, data: bytes, beside: Mapping[str, bytes] | None = None) -> None:
    """Put `data` at `path`, with the files in `beside` at their paths relative to it.

    Each is drafted next to its place, and none is moved there until all are whole. A path that
    cannot be used raises `InputError`, and a full disk `OSError`.
    """
    check_writable(path)
    files = {path.parent / name: content for name, content in (beside or {}).items()} | {path: data}
    drafts: dict[Path, Path] = {}
    with ExitStack() as leftovers:
        for target, content in files.items():
            with _explained(target):
                if not target.parent.exists():
                    target.parent.mkdir()
                    leftovers.callback(_discard, target.parent)
                check_writable(target)
                if target.exists() and not target.is_file():
                    # A pipe or a device has to be written to, not replaced.
                    target.write_bytes(content)
                    continue
                drafts[target] = target.resolve().with_name(f".nullcline-{secrets.token_hex(8)}")
                leftovers.callback(_discard, drafts[target])
                drafts[target].write_bytes(content)
                if target.exists():
                    shutil.copymode(target, drafts[target])
        for target, draft in drafts.items():
            with _explained(target):
                draft.replace(target.resolve())


def _discard(path: Path) -> None:
    """Remove a draft that was never moved, or a folder that stayed empty."""
    with suppress(OSError):
        path.rmdir() if path.is_dir() else path.unlink()


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        problem = f"Cannot write {path}: {(error.strerror or str(error)).lower()}."
        if error.errno in _OUT_OF_ROOM:
            raise OSError(error.errno, problem) from error
        busy = path.is_file() and isinstance(error, PermissionError)
        hint = "Close any program that has it open, or choose" if busy else "Choose"
        raise InputError(problem, f"{hint} another path.") from error
