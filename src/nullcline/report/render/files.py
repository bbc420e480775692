"""Writing reports and other outputs to disk."""

import errno
import os
import re
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from nullcline.model.errors import InputError, listing
from nullcline.report.document import Document
from nullcline.report.render.latex import to_latex
from nullcline.report.render.markdown import to_markdown
from nullcline.report.render.pictures import Rendered

SUFFIXES = (".html", ".htm", ".md", ".tex", ".txt")


def save(document: Document, path: str | os.PathLike[str]) -> None:
    """Write `document` in the format that the suffix of `path` names.

    Markdown and LaTeX keep their pictures in the folder `<stem>-figures` beside the file. Nothing
    is written until everything is rendered, so a failure leaves an earlier report as it was.
    """
    path = Path(path)
    if path.suffix.lower() not in SUFFIXES:
        problem = f"{path.suffix} is not a report format" if path.suffix else "it has no suffix"
        raise InputError(
            f"Cannot write {path}: {problem}.", f"End the name in {listing(SUFFIXES, 'or')}."
        )
    check_writable(path)
    rendered = _render(document, path)
    pictures = {path.parent / name: data for name, data in rendered.pictures.items()}
    for picture in pictures:
        with _explained(picture.parent):
            picture.parent.mkdir(exist_ok=True)
        check_writable(picture)
    _replace({**pictures, path: rendered.text.encode()})


def write_file(path: str | os.PathLike[str], data: bytes) -> None:
    """Put `data` at `path` in one step, or raise an `InputError` and leave the old file whole."""
    check_writable(path)
    _replace({Path(path): data})


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise an `InputError` if `path` plainly cannot be written, before work is spent on it."""
    path = Path(path)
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


def _render(document: Document, path: Path) -> Rendered:
    match path.suffix.lower():
        case ".md":
            return to_markdown(document, f"{path.stem}-figures")
        case ".tex":
            # TeX cannot name a file whose path holds one of its special characters.
            return to_latex(document, re.sub(r"[^\w .,+=()-]|  +", "-", f"{path.stem}-figures"))
        case ".txt":
            from nullcline.report.render.terminal import to_text

            return Rendered(to_text(document), {})
        case _:
            # Jinja2, fontTools and latex2mathml are slow to import, and only HTML needs them.
            from nullcline.report.render.html import to_html

            return Rendered(to_html(document), {})


def _replace(files: Mapping[Path, bytes]) -> None:
    """Write a draft beside every file, and only then move the drafts into place."""
    drafts: dict[Path, Path] = {}
    try:
        for path, data in files.items():
            with _explained(path):
                if path.exists() and not path.is_file():
                    # A pipe or a device has to be written to, not replaced.
                    path.write_bytes(data)
                    continue
                drafts[path] = path.resolve().with_name(f".nullcline-{secrets.token_hex(8)}")
                drafts[path].write_bytes(data)
                if path.exists():
                    shutil.copymode(path, drafts[path])
        for path, draft in drafts.items():
            with _explained(path):
                draft.replace(path.resolve())
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        reason = (error.strerror or str(error)).lower()
        raise InputError(f"Cannot write {path}: {reason}.", "Choose another path.") from error
