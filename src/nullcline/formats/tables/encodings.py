"""The text in the bytes of a table."""

import re
import unicodedata
from collections.abc import Collection
from contextlib import suppress

from nullcline.formats.files import STRAY, mended, wide_encoding
from nullcline.model.errors import InputError

_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("mac_roman", "cp850", "koi8_r", "cp874", "gb18030", "cp932", "euc_jp", "cp949", "big5"),
)
_SAMPLE = 100_000


def decode(data: bytes, source: str, expected: Collection[str]) -> tuple[str, list[str]]:
    """The text, and a note if its code page had to be chosen.

    Digits are the same in every code page, so a wrong choice can spoil only names. The one in
    which the `expected` names appear is therefore right for the purpose.
    """
    text, notes = _unicode(data), []
    names = [unicodedata.normalize("NFC", n).casefold() for n in expected if not n.isascii()]
    named = _page_of_names(data[:_SAMPLE], names, text or "") if names else None
    if text is None or named:
        page = named or _code_page(data[:_SAMPLE])
        text = data.decode(page, errors="replace")
        notes.append(f"{source} is not in Unicode, and was read in the code page {page}.")
    sample = text[:_SAMPLE]
    controls = sum(c < " " and c not in "\0\t\n\r\f\x1a\x1b" for c in sample)
    if controls > len(sample) / 50 or data.startswith((b"%PDF", b"{\\rtf", b"PAR1")):
        raise InputError(f"{source} is not a table.", "Save it as CSV, xlsx or ods.")
    return text.replace("\0", "").rstrip("\x1a"), notes


def _unicode(data: bytes) -> str | None:
    if marked := wide_encoding(data):
        return data.decode(marked, errors="replace")
    head = data[:2000]
    for encoding, high in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high.count(0) > 0.6 * len(high):
            return data.decode(encoding, errors="replace")
    text = data.decode("utf-8-sig", errors="surrogateescape")
    strays = len(STRAY.findall(text))
    if strays and 2 * strays > len(text) - len(text.encode("ascii", "ignore")):
        return None
    return mended(text)


def _page_of_names(data: bytes, names: Collection[str], as_unicode: str) -> str | None:
    """The code page that shows most of the names, if it shows more than Unicode does."""

    def hits(text: str) -> int:
        folded = text.casefold()
        return sum(name in folded for name in names)

    counts = {page: hits(data.decode(page, errors="replace")) for page in _CODE_PAGES}
    best = max(counts, key=counts.__getitem__)
    return best if counts[best] > hits(as_unicode) else None


def _code_page(data: bytes) -> str:
    # Western text has its accented letters one or two at a time, too few for statistics.
    if not re.search(rb"[\x80-\xff]{3}", data):
        with suppress(UnicodeDecodeError):
            data.decode("cp1252")
            return "cp1252"
    from charset_normalizer import from_bytes

    match = from_bytes(data, cp_isolation=list(_CODE_PAGES)).best()
    return match.encoding if match else "cp1252"
