import re

import pytest

from nullcline.report.document import Document, Formulas, Listing, Math, Paragraph, Table
from nullcline.report.render.latex import to_latex
from nullcline.report.render.latex_text import escape


def body_of(*blocks):
    return to_latex(Document("T", blocks, [])).text.partition(r"\bigskip")[2]


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        (r"\input{x}", r"\textbackslash{}input\{x\}"),
        ("5% & #1 $a_b$", r"5\% \& \#1 \$a\_b\$"),
        ("<b>|", r"\textless{}b\textgreater{}\textbar{}"),
        ("[red]*", "{[}red{]}{*}"),
        ("a\n\nb --set", "a b -{}-set"),
        ("β₁ ≥ x²", r"\ensuremath{\beta}\textsubscript{1} \ensuremath{\ge} x\textsuperscript{2}"),
        ("e\u0301 ř ẋ", r"é \v{r} \.{x}"),
        ("兎\x1b[0m", r"\unknown{514E}"),
    ],
)
def test_escape(text, latex):
    assert escape(text) == latex


def test_only_characters_that_pdflatex_knows_get_through():
    written = escape("".join(map(chr, range(0x2800))))
    assert {c for c in written if c > "\xff"} <= set("ĐđıŁłŊŋŒœ–—‘’‚“”„†‡•…‰‹›€™")


def test_user_text_is_escaped_everywhere(everywhere, words):
    latex = to_latex(everywhere(words)).text.partition(r"\begin{document}")[2]
    assert latex.replace("\\ ", " ").count(escape(words)) == 10


def test_unicode_in_formulas_becomes_commands():
    assert r"\(\ensuremath{\rho}_{\text{é}}\)" in body_of(Paragraph(Math("ρ_{é}", "")))


def test_a_listing_cannot_end_its_environment():
    assert body_of(Listing("\\end{quote}\n  x'")).count(r"\end{quote}") == 1


def test_only_long_formulas_are_broken():
    assert "& x' = a + b\n" in body_of(Formulas([Math("x' = a + b", "")]))
    assert body_of(Formulas([Math(" + ".join("x" * 40), "")])).count(r"\piece") == 39


def test_a_narrow_table_keeps_natural_columns():
    assert r"\begin{tabular}{@{}ll@{}}" in body_of(Table(["a", "b"], [["1", "2"]]))
    assert r"\begin{longtable}{@{}ll@{}}" in body_of(Table(["a", "b"], [["1", "2"]] * 40))


@pytest.mark.parametrize(
    ("row", "shrinks"), [(["word " * 40] * 3, False), (["0.123456"] * 14, True)]
)
def test_a_wide_table_wraps_or_shrinks_to_the_line(row, shrinks):
    latex = body_of(Table(["a"] * len(row), [row]))
    size = float(re.search(r"\\fontsize\{([\d.]+)", latex)[1])
    shares = [float(share) for share in re.findall(r"P\{([\d.]+)", latex)]
    assert len(shares) == len(row)
    assert 400 < 440 * sum(shares) + size * (len(row) - 1) <= 440
    assert (size < 10) == shrinks
