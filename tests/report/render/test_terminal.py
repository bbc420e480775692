import io

import pytest
from rich.console import Console

from nullcline.model.evidence import Evidence
from nullcline.report.document import (
    Bullets,
    Document,
    Formulas,
    Listing,
    Math,
    Paragraph,
    Picture,
    Section,
    Table,
)
from nullcline.report.render.terminal import show, to_text


def lines_of(*blocks, width=80):
    return to_text(Document("", blocks, []), width).splitlines()


def test_layout():
    blocks = [
        Formulas([Math("", "x′ = −x")]),
        Table(["Point", "Kind"], [[Math("", "(0, 0)"), "node"]]),
        Bullets(["a", "b"], numbered=True),
    ]
    pictures_only = Section("Portrait", [Picture("p", "Caption", pytest.fail)])
    lead = [Paragraph(["It dies out ", Evidence.PROVED])]
    assert to_text(Document("Decay", lead, [Section("Why", blocks), pictures_only])) == (
        "Decay\n=====\n\nIt dies out [proved]\n\nWhy\n───\n    x′ = −x\n\n"
        "  Point   Kind\n  ──────  ────\n  (0, 0)  node\n\n  1. a\n  2. b\n"
    )


def test_user_text_stays_text(everywhere, words):
    shown = " ".join(words.split())
    assert to_text(everywhere(words)).count(shown) == 9


def test_controls_and_escape_sequences_are_removed():
    words = "a\x1b[31mb\x1b]0;title\x07c\x08\x00\x9b2J\u202ed\udc80"
    blocks = Paragraph(words), Listing(words), Formulas([Math("", words)])
    assert " ".join(lines_of(*blocks)).split() == ["abcd"] * 3


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("ascii", "beta12 >= -x^2 +/- sqrt(5) lambda^-1 lievre ?"),
        ("cp1252", "beta12 >= -x² ± sqrt(5) lambda^-1 lièvre ?"),
    ],
)
def test_narrow_encodings_get_a_readable_spelling(encoding, expected):
    stream = io.TextIOWrapper(io.BytesIO(), encoding=encoding)
    words = "β₁₂ ≥ −x² ± √5 λ⁻¹ lièvre 兎"
    section = Section(words, [Bullets([words]), Table([words], [[words]]), Listing(words)])
    show(Document(words, [], [section]), Console(file=stream, width=80))
    stream.seek(0)
    assert stream.read().count(expected) == 6


def test_a_short_formula_is_not_broken():
    assert lines_of(Paragraph(["a" * 15, " ", Math("", "x + y = 1")]), width=20)[1] == "x + y = 1"


@pytest.mark.parametrize("columns", [2, 4, 12])
def test_wide_tables_fit_and_lose_no_digit(columns):
    row = ["some words that go on and on", *["0.123456789012"] * columns]
    lines = lines_of(Table([f"c{index}" for index in range(len(row))], [row]))
    assert max(map(len, lines)) <= 80
    assert " ".join(lines).split().count("0.123456789012") == columns
    assert all(line == line.rstrip() for line in lines)
