import subprocess
import sys

import pytest

from nullcline.model.errors import InputError
from nullcline.report.document import Document, Picture
from nullcline.report.render.files import save


def contents(folder):
    return {p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file()}


@pytest.mark.parametrize(
    ("name", "opening", "pictures"),
    [
        ("r.HTM", "<!DOCTYPE html>", []),
        ("r.md", "# lièvre", ["r-figures/portrait.svg"]),
        ("r.tex", r"\documentclass", ["r-figures/portrait.pdf"]),
        ("5%#.tex", r"\documentclass", ["5---figures/portrait.pdf"]),
        ("r.txt", "lièvre", []),
    ],
)
def test_the_suffix_picks_the_format(tmp_path, draw, name, opening, pictures):
    save(Document("lièvre", [Picture("portrait", "", draw)], []), tmp_path / name)
    text = (tmp_path / name).read_text(encoding="utf-8")
    assert text.startswith(opening)
    assert contents(tmp_path) == {name, *pictures}
    assert all(picture in text for picture in pictures)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("r.docx", r"\.docx is not a report format.*\n.*\.html"),
        ("r", "no suffix"),
        ("missing/r.md", "no folder .*missing"),
        ("folder.md", "it is a folder"),
    ],
)
def test_bad_paths_are_refused_before_anything_is_drawn(tmp_path, name, message):
    (tmp_path / "folder.md").mkdir()
    with pytest.raises(InputError, match=message):
        save(Document("T", [Picture("p", "", pytest.fail)], []), tmp_path / name)


def test_a_failed_drawing_writes_nothing(tmp_path, draw):
    pictures = [Picture("a", "", draw), Picture("b", "", lambda file_format: 1 / 0)]
    with pytest.raises(ZeroDivisionError):
        save(Document("T", pictures, []), tmp_path / "r.md")
    assert not list(tmp_path.iterdir())


def test_only_html_loads_its_libraries():
    program = "import sys, nullcline.report.render.files; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"jinja2", "fontTools", "latex2mathml", "ziamath"} & set(loaded)
