"""Reading the text of a model file, however an editor saved it."""

import codecs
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
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_DOCUMENTS = (b"PK\x03\x04", b"%PDF", b"{\\rtf", b"\xd0\xcf\x11\xe0")
_SAVE = "Save the equations as plain text, in UTF-8."


def read(path: Path | str) -> str:
    """The text of a file: by its byte-order mark, else as UTF-8, else as Windows-1252."""
    return decode(_bytes(Path(path)), str(Path(path)))


def decode(data: bytes, path: str) -> str:
    """The text of a file's bytes. `path` names the file in error messages."""
    if len(data) > _MOST_BYTES:
        raise InputError(
            f"{path} is past the size limit of {limits.CHARACTERS:,} characters.",
            "Check that it is a model, and not data or output.",
        )
    marked = [encoding for mark, encoding in _MARKS if data.startswith(mark)]
    for encoding in marked[:1] or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text and not data.startswith(_DOCUMENTS):
            return text
    raise InputError(f"{path} is not plain text in UTF-8, marked UTF-16 or Windows-1252.", _SAVE)


def _bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder, not a file.", "Name a model file inside it.")
        with path.open("rb") as file:
            return file.read(_MOST_BYTES + 1)
    except FileNotFoundError:
        hint = suggestion(path.name, _neighbors(path)) or "Check its name and its folder."
        raise InputError(f"There is no file {path}.", hint.strip()) from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{str(path)!r} cannot be the name of a file.") from None


def _neighbors(path: Path) -> list[str]:
    try:
        return [other.name for other in path.parent.iterdir() if other.suffix == path.suffix]
    except OSError:
        return []
