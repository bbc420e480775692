"""The cells of a sheet in an xlsx, xls, xlsb or ods file."""

import io
import re
import zipfile
import zlib
from contextlib import suppress
from typing import Any

from nullcline.formats.tables.cells import Cell, cell, is_value, key, mentions
from nullcline.formats.tables.table import MOST_BYTES, MOST_CELLS, Row, some, too_large
from nullcline.model.errors import InputError

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MOST_UNPACKED = 10 * MOST_BYTES
_FILLED = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]{1,3})(\d{1,7})"[^>]*(?<!/)>')
_ERROR = re.compile(rb'(<(?:\w+:)?c\s[^>]*?\bt=)"e"')
_ODS_ERROR = re.compile(rb'(?: office:string-value="")? calcext:value-type="error"')
_UNCALCULATED = re.compile(
    rb'<c\s[^>]*?\b(r="\w+")[^>]*><f\b[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_HEAD = 100


def read_sheet(
    data: bytes, source: str, sheet: str | None, expected: frozenset[str]
) -> tuple[list[Row], list[str]]:
    """The rows of the sheet named, or of the only one that has the expected columns."""
    from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetVisibleEnum

    try:
        _check_size(data, source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(_errors_as_text(data)))
        names = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        if sheet is not None:
            names = [name for name in book.sheet_names if key(name) == key(sheet)][:1]
            if not names:
                hint = f"It has {some(book.sheet_names)}."
                raise InputError(f"{source} has no sheet named {sheet}.", hint)
        sheets = {name: _cells(book.get_sheet_by_name(name), source) for name in names}
    except PasswordError:
        raise InputError(f"{source} has a password.", "Save a copy without one.") from None
    except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError, EOFError):
        hint = "Open it in a spreadsheet, and save it as xlsx, ods or CSV."
        raise InputError(f"{source} is damaged, or is not a workbook.", hint) from None

    def merit(name: str) -> tuple[bool, int]:
        head = sheets[name][:_HEAD]
        named = max((mentions(row, expected) for row in head), default=0)
        return any(sum(map(is_value, row)) > 1 for row in head), named

    best = max(map(merit, sheets), default=None)
    chosen = [name for name in sheets if merit(name) == best]
    if not chosen:
        return [], []
    if len(chosen) > 1 and best and best[0]:
        raise InputError(
            f"{source} has tables in the sheets {some(chosen)}.",
            f'Choose one, as in --sheet "{chosen[0]}".',
        )
    notes = [f"The data come from the sheet {chosen[0]}."] * (len(sheets) > 1)
    return [Row(number, cells) for number, cells in enumerate(sheets[chosen[0]], 1)], notes


def _check_size(data: bytes, source: str) -> None:
    """A small file can stand for a huge grid, which the reader would allocate whole."""
    if not data.startswith(SIGNATURES[0]):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > _MOST_UNPACKED:
            raise too_large(source)
        for name in archive.namelist():
            if "worksheets/" in name and (places := _FILLED.findall(archive.read(name))):
                last = max((letters for letters, _ in places), key=lambda x: (len(x), x))
                width = sum((c - 64) * 26**power for power, c in enumerate(reversed(last)))
                if width * max(int(number) for _, number in places) > MOST_CELLS:
                    raise too_large(source)


def _errors_as_text(data: bytes) -> bytes:
    """A workbook in which errors and formulas without a result are text.

    The reader gives both as empty cells, which would pass for missing values.
    """
    if not data.startswith(SIGNATURES[0]):
        return data

    def uncalculated(found: re.Match[bytes]) -> bytes:
        # A formula of type "str" with no result has been calculated, and gave empty text.
        text = b'<c %s t="str"><v>a formula that was never calculated</v></c>' % found[1]
        return found[0] if b't="str"' in found[0] else text

    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(copy, "w") as changed:
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name)
            if "worksheets/" in name and name.endswith(".xml"):
                part = _UNCALCULATED.sub(uncalculated, _ERROR.sub(rb'\1"str"', part))
            elif name == "content.xml":
                part = _ODS_ERROR.sub(b"", part)
            changed.writestr(name, part)
    return copy.getvalue()


def _cells(sheet: Any, source: str) -> list[list[Cell]]:
    if sheet.end and (sheet.end[0] + 1) * (sheet.end[1] + 1) > MOST_CELLS:
        raise too_large(source)
    grid = [list(map(cell, row)) for row in sheet.to_python(skip_empty_area=False)]
    # A cell merged downward, such as a treatment's name, holds for each of its rows.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        with suppress(IndexError):
            for row in grid[top + 1 : bottom + 1]:
                row[left] = grid[top][left]
    return grid
