import re
from html import unescape

import pytest
from markdown_it import MarkdownIt

from nullcline.report.document import (
    Document,
    Formulas,
    Listing,
    Math,
    Paragraph,
    Picture,
    Strong,
    Table,
)
from nullcline.report.render.markdown import to_markdown

read = MarkdownIt("commonmark").enable(["table", "strikethrough"]).render


def markdown_of(*blocks):
    return to_markdown(Document("T", blocks, [])).text.removeprefix("# T\n\n")


def tags(html):
    return [tag for tag in re.findall(r"<(\w+)", html) if tag != "span"]


def test_user_text_stays_text(everywhere, words):
    html = read(to_markdown(everywhere(words)).text)
    assert tags(html) == tags(read(to_markdown(everywhere("plain")).text))
    shown = unescape(re.sub("<[^>]*>", "", html)).split("\n")
    assert list(filter(None, shown)) == [" ".join(words.split())] * 10


def test_dollar_signs_cannot_pair_up():
    assert markdown_of(Paragraph("$a$")) == "<span>\\$</span>a<span>\\$</span>\n"


@pytest.mark.parametrize(
    "latex",
    [
        r"\left|x\right| <b",
        r"\begin{pmatrix} a & b \\ c & d \end{pmatrix}",
        r"\mathit{ab}_{1} N_{1} + x^{*} y^{*}",
        r"\left\{a \, [b](c)\right\}",
    ],
)
def test_markdown_leaves_formulas_alone(latex):
    text = markdown_of(Table(["a"], [[Math(latex, "")]]))
    formula = re.search(r"\$.*\$", text)[0]
    assert f"<td>{formula}</td>" in unescape(read(text))


def test_displayed_formulas():
    formula = Math(r"y' = \operatorname{sign} x_{1}", "")
    assert markdown_of(Formulas([formula])) == "$$\ny' = \\mathop{\\mathrm{sign}} x_{1}\n$$\n"


def test_emphasis_survives_spaces_and_punctuation():
    html = read(markdown_of(Paragraph([Strong("Note: "), "a", Strong("(b)"), "c"])))
    assert re.findall("<strong>(.*?)</strong>", html) == ["Note:", "(b)"]


def test_a_listing_cannot_close_its_own_fence():
    assert tags(read(markdown_of(Listing("```\n# a")))) == ["pre", "code"]


def test_pictures_get_distinct_names_inside_the_folder(draw):
    pictures = [Picture(name, "", draw) for name in ("../A b", "a-b")]
    rendered = to_markdown(Document("T", pictures, []), "my (1)")
    assert list(rendered.pictures) == ["my (1)/a-b.svg", "my (1)/a-b-2.svg"]
    assert 'src="my%20%281%29/a-b-2.svg"' in read(rendered.text)
