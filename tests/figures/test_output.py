import re
from xml.etree import ElementTree

import pytest

from nullcline.figures import nullcline_figure, portrait_figure, render
from nullcline.model.errors import InputError


@pytest.mark.parametrize(
    ("format", "magic"), [("svg", b"<svg"), ("png", b"\x89PNG"), ("pdf", b"%PDF")]
)
def test_the_same_figure_gives_the_same_bytes(rabbits, format, magic):
    content = render(portrait_figure(rabbits), format)
    assert content.startswith(magic)
    assert content == render(portrait_figure(rabbits), format)


def test_an_unknown_format_is_refused(rabbits):
    with pytest.raises(InputError):
        render(portrait_figure(rabbits), "jpg")


def test_svg_figures_are_small_and_can_share_a_page(rabbits):
    seen = set()
    for figure in (portrait_figure(rabbits), nullcline_figure(rabbits)):
        svg = render(figure, "svg").decode()
        ids = {element.get("id") for element in ElementTree.fromstring(svg).iter()} - {None}
        assert ids == set(re.findall(r'(?:href="|url\()#([^")]+)', svg))
        assert not ids & seen
        assert "<style" not in svg
        assert len(svg) < 120_000
        seen |= ids
