"""Reading files, and the text of a model however an editor saved it."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from nullcline.model.errors import InputError, suggestion
from nullcline.model.formulas import limits

# No encoding takes more than four bytes for a character, or for its byte-order mark.
_MOST_BYTES = 4 * limits.CHARACTERS + 4
# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DOCUMENTS = (b"PK\x03\x04", b"%PDF", b"{\\rtf", b"\xd0\xcf\x11\xe0")
# Latin-1, Greek or mathematics in UTF-8. In Windows-1252 these bytes spell nonsense, such as Â².
_PLAINLY_UTF8 = re.compile(rb"\A\xef\xbb\xbf|[\xc2\xc3\xce\xcf][\x80-\xbf]|\xe2[\x80-\xbf]{2}")
STRAY = re.compile("[\udc80-\udcff]")
"""What the error handler surrogateescape makes of a byte that is not UTF-8."""


def read(path: Path | str) -> str:
    """The text of a model's file."""
    return decode(read_bytes(Path(path), _MOST_BYTES, "a model file"), str(Path(path)))


def decode(data: bytes, path: str) -> str:
    """The text by its byte-order mark, else as UTF-8, else as Windows-1252.

    `path` names the file in error messages.
    """
    if len(data) > _MOST_BYTES:
        raise limits.too_long(path)
    with suppress(UnicodeDecodeError):
        text = _text(data)
        if "\0" not in text and not data.startswith(_DOCUMENTS):
            return text
    raise InputError(
        f"{path} is not plain text in UTF-8, marked UTF-16 or Windows-1252.",
        "Save the equations as plain text, in UTF-8.",
    )


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if the data begin with the mark of one."""
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def mended(text: str) -> str:
    """Text in which the stray bytes are read as Windows-1252, from which they were pasted."""
    return STRAY.sub(lambda s: bytes([ord(s[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def read_bytes(path: Path, most: int, wanted: str) -> bytes:
    """A file's content, cut one byte past `most`. `wanted` says what it should be."""
    if "\0" in str(path):
        raise InputError(f"{str(path)!r} cannot be the name of a file.")
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder, not a file.", f"Name {wanted} inside it.")
        with path.open("rb") as file:
            return file.read(most + 1)
    except FileNotFoundError:
        hint = suggestion(path.name, _neighbors(path)) or "Check its name and its folder."
        raise InputError(f"There is no file {path}.", hint.strip()) from None
    except (OSError, UnicodeError) as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', error)}.") from None


def _text(data: bytes) -> str:
    if encoding := wide_encoding(data):
        return data.decode(encoding)
    text = data.decode("utf-8-sig", errors="surrogateescape")
    if STRAY.search(text) and not _PLAINLY_UTF8.search(data):
        return data.decode("cp1252")
    return mended(text)


def _neighbors(path: Path) -> list[str]:
    """The files beside a missing one: those with its suffix, or else all."""
    try:
        names = [other.name for other in path.parent.iterdir()]
    except OSError:
        return []
    return [name for name in names if name.endswith(path.suffix)] or names
