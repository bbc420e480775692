import io
import re
from base64 import b64decode
from html import unescape

import pytest
from fontTools.ttLib import TTFont

from nullcline.report.document import Document, Formulas, Math, Picture
from nullcline.report.render import html
from nullcline.report.render.html import to_html


@pytest.fixture
def without_font(monkeypatch):
    """Cutting the font is most of the work, and has a test of its own."""
    monkeypatch.setattr(html, "cut_font", lambda text: b"")


def test_user_text_stays_text(everywhere, words, without_font):
    page = to_html(everywhere(words))
    shown = " ".join(words.split())
    body = re.sub("<svg.*</svg>", "", page.partition("<body>")[2], flags=re.DOTALL)
    assert [unescape(text) for text in re.findall(r">([^<\n]+)<", body)] == [shown] * 10
    assert unescape(re.search("<title>([^<]*)</title>", page)[1]) == shown
    assert unescape(re.search('aria-label="([^"]*)"', page)[1]) == shown


def test_pictures_are_confined_and_nothing_is_fetched(draw, without_font):
    page = to_html(Document("T", [Picture("same", "A portrait", draw)] * 2, []))
    ids = re.findall(r' id="([^"]*)"', page)
    references = re.findall(r'(?:href="|url\()#([^")]*)', page)
    assert len(ids) == len(set(ids)) == 6
    assert len(set(references) & set(ids)) == 4
    assert "<style>#figure2 *{" in page
    assert 'viewBox="0 0 40 20"' in page
    assert not re.search("https?:|<script|<link|@import", page)


def test_the_font_keeps_italics_and_stretched_brackets_and_little_else():
    formula = Math(r"\left(\frac{h x \lambda}{\sqrt{\phi}}\right)", "")
    page = to_html(Document("T", [Formulas([formula])], []))
    data = b64decode(re.search(r"base64,([^)]*)", page)[1])
    font = TTFont(io.BytesIO(data))
    glyphs = font.getBestCmap()
    assert set(map(ord, "ℎ𝑥𝜆𝜙")) <= set(glyphs)
    variants = font["MATH"].table.MathVariants
    for character in "()√":
        index = variants.VertGlyphCoverage.glyphs.index(glyphs[ord(character)])
        assert variants.VertGlyphConstruction[index].VariantCount > 3
        assert variants.VertGlyphConstruction[index].GlyphAssembly
    assert "Open Font License" in font["name"].getDebugName(13)
    assert len(data) < 60_000
