import re
from xml.etree import ElementTree

import pytest

from nullcline.figures import nullcline_figure, portrait_figure, render, save
from nullcline.model.errors import InputError


@pytest.mark.parametrize(
    ("suffix", "magic"), [("svg", b"<svg"), ("PNG", b"\x89PNG"), ("pdf", b"%PDF")]
)
def test_the_suffix_picks_the_format_and_the_bytes_repeat(rabbits, tmp_path, suffix, magic):
    path = tmp_path / f"figure.{suffix}"
    save(portrait_figure(rabbits), path)
    assert path.read_bytes().startswith(magic)
    assert path.read_bytes() == render(portrait_figure(rabbits), suffix.lower())


@pytest.mark.parametrize("name", ["figure.jpg", "figure", "missing/figure.svg"])
def test_a_path_that_cannot_be_used_is_refused(rabbits, tmp_path, name):
    with pytest.raises(InputError):
        save(portrait_figure(rabbits), tmp_path / name)
    assert not list(tmp_path.iterdir())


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
