"""What a report says, apart from how any format shows it.

A `str` is always plain text and never markup, so the user's words can go anywhere. Each renderer
escapes them for its own format.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from nullcline.model.evidence import Evidence


@dataclass(frozen=True)
class Math:
    """A formula in LaTeX, without dollar signs, and in Unicode for terminals.

    `latex` is trusted as markup: build it from formulas, and keep the user's prose in a `str`.
    """

    latex: str
    text: str


@dataclass(frozen=True)
class Strong:
    """Words that stand out."""

    text: "Text"


@dataclass(frozen=True)
class Code:
    """Something to type, such as a command or a statement of the model language."""

    text: str


Inline: TypeAlias = str | Math | Strong | Code | Evidence
Text: TypeAlias = "Inline | Sequence[Text]"
"""Running text. The pieces of a sequence follow one another with nothing put between them."""


def flatten(text: Text) -> Iterator[Inline]:
    """The pieces of `text`, in reading order."""
    if isinstance(text, str | Math | Strong | Code):
        yield text
    else:
        for part in text:
            yield from flatten(part)


def plain(text: Text) -> str:
    """`text` with no styling, and formulas in their Unicode form."""
    return "".join(
        str(piece) if isinstance(piece, str) else plain(piece.text) for piece in flatten(text)
    )


@dataclass(frozen=True)
class Paragraph:
    """Prose."""

    text: Text


@dataclass(frozen=True)
class Formulas:
    """Displayed formulas, one to a line."""

    lines: Sequence[Math]


@dataclass(frozen=True)
class Bullets:
    """A list."""

    items: Sequence[Text]
    numbered: bool = False


@dataclass(frozen=True)
class Table:
    """Rows of cells under a header. Every row has one cell for each heading."""

    header: Sequence[Text]
    rows: Sequence[Sequence[Text]]
    caption: Text = ""

    def __post_init__(self) -> None:
        if any(len(row) != len(self.header) for row in self.rows):
            raise ValueError(f"every row needs {len(self.header)} cells, one for each heading")


@dataclass(frozen=True)
class Picture:
    """A figure, drawn only by a renderer that shows it. Terminals skip pictures.

    `draw` takes "svg", "png" or "pdf" and returns a file's content. `name` is the stem of that
    file, where a format keeps its pictures beside it.
    """

    name: str
    caption: Text
    draw: Callable[[str], bytes]


@dataclass(frozen=True)
class Listing:
    """Lines shown as they are, in a fixed-width font."""

    text: str


@dataclass(frozen=True)
class Section:
    """Blocks under a heading. Sections may nest."""

    title: Text
    blocks: Sequence["Block"]


Block: TypeAlias = Paragraph | Formulas | Bullets | Table | Picture | Listing | Section


@dataclass(frozen=True)
class Document:
    """A whole report: `lead` gives the answer, and `sections` show the working."""

    title: Text
    lead: Sequence[Block]
    sections: Sequence[Section]
