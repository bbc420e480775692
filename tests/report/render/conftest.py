import pytest

from nullcline.report.document import (
    Bullets,
    Code,
    Document,
    Paragraph,
    Picture,
    Section,
    Strong,
    Table,
)

SVG = b"""<?xml version="1.0"?>
<!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" "http://www.w3.org/Graphics/SVG/1.1/DTD/svg11.dtd">
<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"
     width="30pt" height="15pt">
  <metadata>https://matplotlib.org/</metadata>
  <defs><style>*{stroke-linejoin: round}</style><path id="dot"/><clipPath id="box"/></defs>
  <g clip-path="url(#box)"><use xlink:href="#dot"/></g>
</svg>"""


@pytest.fixture
def draw():
    return lambda file_format: SVG if file_format == "svg" else file_format.encode()


@pytest.fixture(
    params=[
        "<b>x</b>", "$a$ and $b$", "a | b", "*a* **b**", "_a_", "[a](b)", r"\input{x}", "5% more",
        "&amp; &", "# a #", "[red]a[/red]", ":smile:", "a\nb\n\nc", "1. a", "- a", "---", "> a",
        "`a`", "~~a~~", '"a"', "{{ 7 * 7 }}", "a\\",
    ]
)  # fmt: skip
def words(request):
    """Text that some format would read as markup."""
    return request.param


@pytest.fixture
def everywhere(draw):
    """Builds a document with the same words in nine places, and in a picture's caption."""

    def build(words):
        blocks = [
            Paragraph(Strong(words)),
            Bullets([words]),
            Table([words], [[words], [Code(words)]], words),
            Picture(words, words, draw),
        ]
        return Document(words, [Paragraph(words)], [Section(words, blocks)])

    return build
