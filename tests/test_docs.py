import re
import shlex
import shutil
from importlib import import_module
from pathlib import Path

import matplotlib
import pytest
import typer.main

import nullcline as nc
from nullcline.cli.application import app
from nullcline.model.registry import modules

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.stem)
def test_python_examples_run_and_their_assertions_hold(page, tmp_path, monkeypatch):
    matplotlib.use("agg")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    code = "\n".join(blocks(page, "python"))
    assert "assert " in code, "an example must check its own numbers"
    exec(compile(code, page.name, "exec"), {})  # noqa: S102
    import_module("matplotlib.pyplot").close("all")


def test_shell_examples_use_commands_and_options_that_exist():
    for name in modules("nullcline.cli.commands"):
        import_module(name)
    commands = typer.main.get_command(app).commands
    text = "\n".join(block for page in PAGES for block in blocks(page, "sh")).replace("\\\n", " ")
    lines = [line for line in text.splitlines() if line.startswith("nullcline ")]
    assert len(lines) > len(commands)
    for line in lines:
        _, name, *arguments = shlex.split(line, comments=True)
        assert commands[name].make_context(name, arguments).params, line


def test_the_gallery_shows_the_whole_catalog():
    gallery = (ROOT / "docs" / "gallery.md").read_text("utf-8")
    assert tuple(re.findall(r"images/gallery/(.*)\.png", gallery)) == nc.catalog()
