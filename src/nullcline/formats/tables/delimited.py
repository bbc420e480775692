"""Lines of text to rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Sequence

from nullcline.formats.tables.cells import cell, is_value, mentions
from nullcline.formats.tables.table import MOST_CELLS, MOST_ROWS, Row, too_large
from nullcline.model.errors import InputError

# The order settles ties: commas and spaces also occur inside numbers and dates.
_SEPARATORS = ("\t", ";", "|", ",", " ")
_DECLARED = re.compile(r'"?sep=(.)"?\W*', re.IGNORECASE)
_RULE = re.compile(r"\s*(?:```|~~~).*|[\s|+:=-]*[-=]{3}[\s|+:=-]*")
_COMMENT = re.compile(r"\s*(?:#(?![A-Z/0]{3,}[!?]|N/A)|%|//)")
# Units in brackets stay with their heading, and a time of day with its date.
_WORD = re.compile(
    r'"[^"]*"|[^ \t]+(?: [(\[][^\d)\]][^)\]]*[)\]]| \d\d?:\d\d(?::[\d.]+)?(?: [AP]M)?(?!\S))?'
)
_PHRASE = re.compile(r"[^ \t]+(?: [^ \t]+)*")
_SAMPLE = 300


def is_comment(text: str) -> bool:
    """Whether a line is a comment. A spreadsheet's #DIV/0! is none."""
    return bool(_COMMENT.match(text))


def split(text: str, source: str, expected: frozenset[str]) -> tuple[list[Row], str]:
    """The rows, and the separator under which the text looks most like a table."""
    lines = re.split(r"\r\n|\r|\n", text)
    if len(lines) > 2 * MOST_ROWS + _SAMPLE:
        raise too_large(source)
    lines = ["" if len(line) < 2000 and _RULE.fullmatch(line) else line for line in lines]
    if declared := _DECLARED.fullmatch(lines[0]):
        lines[0], separator = "", declared[1]
    else:
        separator = _likeliest(lines[:_SAMPLE], source, expected)
    if text.count(separator) > MOST_CELLS and separator != " ":
        raise too_large(source)
    rows = _rows(lines, separator, source)
    _check_quotes(lines, rows, separator, source)
    return rows, separator


def _likeliest(lines: Sequence[str], source: str, expected: frozenset[str]) -> str:
    lines = list(map(_shortened, lines))
    numeric, headed = {}, {}
    for separator in _SEPARATORS:
        rows = [row.cells for row in _rows(lines, separator, source) if len(row.cells) > 1]
        numeric[separator] = sum(sum(map(is_value, cells)) > 1 for cells in rows)
        headed[separator] = min(2, max((mentions(cells, expected) for cells in rows), default=0))
    enough = max(numeric.values()) / 2
    return max(_SEPARATORS, key=lambda s: (numeric[s] >= enough, headed[s]))


def _shortened(line: str) -> str:
    """The beginning of a long line, not cut inside quotes."""
    beginning = line[:5000]
    return beginning + '"' * (beginning.count('"') % 2 if beginning != line else 0)


def _rows(lines: Sequence[str], separator: str, source: str) -> list[Row]:
    if separator == " ":
        return _spaced(lines)
    # A quote in a comment must not open a cell.
    fed = ((line.replace('"', "") if is_comment(line) else line) + "\n" for line in lines)
    reader = csv.reader(fed, delimiter=separator, skipinitialspace=True)
    rows, number = [], 1
    try:
        for cells in reader:
            rows.append(Row(number, list(map(cell, cells))))
            number = reader.line_num + 1
    except csv.Error:
        raise _open_quote(source, number) from None
    return rows


def _check_quotes(lines: Sequence[str], rows: Sequence[Row], separator: str, source: str) -> None:
    """Refuse a cell in quotes that has swallowed rows of data."""
    ends = [row.number - 1 for row in rows[1:]] + [len(lines)]
    for row, end in zip(rows, ends, strict=True):
        for line in lines[row.number : end]:
            parts = [cell(part) for part in line.split('"')[0].split(separator)]
            if sum(map(is_value, parts)) > 1:
                raise _open_quote(source, row.number)


def _open_quote(source: str, number: int) -> InputError:
    return InputError(
        f"{source}, row {number}: a quotation mark opens a cell that runs on into later rows.",
        "Close it, or remove it.",
    )


def _spaced(lines: Sequence[str]) -> list[Row]:
    """Columns set apart by spaces. Where they are aligned, a cell may hold spaces or be blank."""
    lines = [re.sub(r"^(\s*[#%]+) +", r"\1", line.expandtabs()) for line in lines]
    data = [line for line in lines if sum(map(is_value, _WORD.findall(line))) > 1]
    width = _usual(len(_WORD.findall(line)) for line in data)
    wide = _usual(len(_PHRASE.findall(line)) for line in data)
    joined = (phrase.split() for line in data for phrase in _PHRASE.findall(line))
    if wide > 1 and not any(len(parts) > 1 and all(map(is_value, parts)) for parts in joined):
        width = wide

    def words(line: str) -> list[re.Match[str]]:
        phrases = list(_PHRASE.finditer(line))
        return phrases if len(phrases) == width else list(_WORD.finditer(line))

    spans: list[tuple[int, int]] = []
    if any("  " in line for line in data):
        layouts = {tuple(word.span() for word in words(line)) for line in data}
        for column in zip(*(layout for layout in layouts if len(layout) == width), strict=True):
            spans.append((min(low for low, _ in column), max(high for _, high in column)))
    return [
        Row(number, [cell(text.strip('"')) for text in _placed(words(line), spans)])
        for number, line in enumerate(lines, 1)
    ]


def _usual(counts: Iterable[int]) -> int:
    tally = Counter(counts)
    return max(tally, key=tally.__getitem__, default=0)


def _placed(words: Sequence[re.Match[str]], spans: Sequence[tuple[int, int]]) -> list[str]:
    """The words of a short line, each under the one column that it touches."""
    texts = [word[0] for word in words]
    if len(words) >= len(spans):
        return texts
    cells = [""] * len(spans)
    for word in words:
        under = [
            i for i, (low, high) in enumerate(spans) if word.start() < high and low < word.end()
        ]
        if len(under) != 1 or cells[under[0]]:
            return texts
        cells[under[0]] = word[0]
    return cells
