"""An .ode file as whole statements, with continuations joined and arrays written out."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from nullcline.formats.unsupported import unsupported
from nullcline.model.formulas import limits
from nullcline.model.formulas.tokens import Source, Token

MOST_COPIES = 5000
_RANGE = re.compile(r"\[\s*(-?\d{1,9})\s*\.\.\s*(-?\d{1,9})\s*\]")
_INDEX = re.compile(r"\[([^\[\]]*)\]")
_DONE = re.compile(r"d(one)?|done\s+[^\s='(].*", re.IGNORECASE)


@dataclass(frozen=True)
class Line:
    text: str
    offsets: tuple[int, ...]
    """Where each character of the text stands in the source."""
    source: Source
    from_array: bool = False

    def at(self, index: int = 0) -> Token:
        return self.source.at(self.offsets[min(index, len(self.offsets) - 1)])

    def cut(self, first: int, end: int | None = None) -> "Line":
        offsets = self.offsets[first:end] or self.offsets[-1:]
        return Line(self.text[first:end], offsets, self.source, self.from_array)

    def squeezed(self) -> "Line":
        """Without white space, which means nothing in a formula."""
        kept = [index for index, character in enumerate(self.text) if not character.isspace()]
        offsets = tuple(self.offsets[index] for index in kept) or self.offsets
        return Line("".join(self.text[i] for i in kept), offsets, self.source, self.from_array)


def statements(source: Source) -> Iterator[Line]:
    size = 0
    for line in _expanded(_joined(source)):
        size += len(line.text)
        if size > limits.CHARACTERS:
            raise limits.too_long("With its arrays written out, this").at(line.at().place)
        yield line


def _joined(source: Source) -> Iterator[Line]:
    pieces: list[str] = []
    offsets: list[int] = []
    for match in re.finditer(r"[^\n]+|\Z", source.text):
        text = match[0].lstrip()
        first = match.end() - len(text)
        if len(offsets) + len(text) > limits.PASTED:
            problem = f"This line is past the limit of {limits.PASTED:,} characters."
            raise source.at(first).error(problem, "Name some of its parts.")
        if re.match(r"#include\s", text):
            raise unsupported(source.at(first), "#include", "other files")
        if re.match(r'"|%(?!\s*\[|\s*$)', text):
            continue
        text = re.sub(r"#.*|\x1a", "", text).rstrip()
        goes_on = text.endswith("\\")
        pieces.append(text.rstrip("\\"))
        offsets += range(first, first + len(pieces[-1]))
        if goes_on:
            continue
        if _DONE.fullmatch(whole := "".join(pieces)):
            return
        if whole.strip():
            yield Line(whole, tuple(offsets), source)
        pieces, offsets = [], []


def _expanded(lines: Iterator[Line]) -> Iterator[Line]:
    for line in lines:
        if integral := re.search(r"\bint\s*[\[{]", line.text, re.IGNORECASE):
            raise unsupported(line.at(integral.start()), "int", "integrals")
        span = _RANGE.search(line.text)
        if not span:
            if not line.text.startswith("%"):
                yield _member(line, None)
            continue
        block = [line]
        if line.text.startswith("%"):
            block = []
            while (inner := next(lines, None)) and not inner.text.startswith("%"):
                block.append(inner)
        low, high = int(span[1]), int(span[2])
        if not 0 <= high - low < MOST_COPIES:
            problem = f"An array runs upward, and has at most {MOST_COPIES} members."
            raise line.at(span.start()).error(problem, "Write it as in x[1..20].")
        yield from (_member(inner, j) for j in range(low, high + 1) for inner in block)


def _member(line: Line, j: int | None) -> Line:
    text, end = "", 0
    offsets: list[int] = []
    for match in _INDEX.finditer(line.text):
        if j is None and not match[1].isdigit():
            continue
        inside = "j" if _RANGE.fullmatch(match[0]) else match[1]
        index = _index(inside, j or 0, line.at(match.start()))
        digits = str(index) if index >= 0 else f"({index})"
        text += line.text[end : match.start()] + digits
        offsets += [
            *line.offsets[end : match.start()],
            *[line.offsets[match.start()]] * len(digits),
        ]
        end = match.end()
    offsets += line.offsets[end:]
    return Line(text + line.text[end:], tuple(offsets), line.source, from_array=j is not None)


def _index(text: str, j: int, at: Token) -> int:
    match = re.fullmatch(r"([0-9]{1,9})|j(?:([-+*])([0-9]{1,9}))?", "".join(text.lower().split()))
    if not match:
        raise at.error(f"[{text}] is not an index.", "Write [j], [j+1], [j-1] or [j*2].")
    if match[1]:
        return int(match[1])
    step = int(match[3] or 0)
    return {"*": j * step, "-": j - step}.get(match[2], j + step)
