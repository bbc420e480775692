import csv
import json
import math
import subprocess
import sys
from pathlib import Path

import pytest

import nullcline as nc

RABBITS = "x' = 3x - 2x^2 - xy; y' = 2y - y^2 - xy"


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_answers_go_to_standard_output_and_notes_to_standard_error(command):
    ending = command("equilibria", RABBITS, "--json")
    answer = strict(ending.out)
    assert ending.status == 0 and "xy" in ending.err
    assert answer["schema"] == 1 and answer["complete"] == "proved"
    assert answer["equilibria"][1]["exact"] == {"x": "3/2", "y": "0"}
    assert answer["equilibria"][1]["eigenvalues"] == [{"re": 0.5, "im": 0}, {"re": -3, "im": 0}]


def test_options_repeat_and_the_later_one_wins(command):
    options = "--set r=9,K=2 --set r=1 --start x=1 --until 1 --samples 2 --json"
    answer = strict(command("simulate", "x' = r x (1 - x/K)", *options.split()).out)
    assert answer["values"]["x"] == pytest.approx([1, 2 / (1 + math.exp(-1))])


def test_undefined_values_are_null_and_empty(command):
    arguments = ["x' = -1; x(0) = 1", "--until", "2", "--samples", "2", "--show", "-sqrt(x)"]
    answer = strict(command("simulate", *arguments, "--json", "-o", "run.csv").out)
    assert answer["values"]["-sqrt(x)"] == [-1, None]
    header, _, last = csv.reader(Path("run.csv").read_text().splitlines())
    assert header == ["t", "x", "(-sqrt(x))"] and last[2] == ""


@pytest.mark.parametrize(
    ("suffix", "mark"), [("svg", b"<svg"), ("png", b"\x89PNG"), ("pdf", b"%PDF"), ("json", b"{")]
)
def test_the_suffix_picks_the_format(command, suffix, mark):
    assert command("portrait", "logistic", "-o", f"p.{suffix}").status == 0
    assert Path(f"p.{suffix}").read_bytes().startswith(mark)


def test_the_portraits_answer_holds_the_nullclines(command):
    branches = strict(command("portrait", RABBITS, "--json").out)["nullclines"]
    assert [b["equation"] for b in branches] == ["x = 0", "y = 3 - 2*x", "y = 0", "y = 2 - x"]
    assert branches[1]["intercepts"] == {"x": "3/2", "y": "3"}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["analyze", "competitoin"], "competition"),
        (["analyze", "x' = 1/2x"], "line 1"),
        (["equilibria", "x' = r x"], "r"),
        (["equilibria", "logistic", "--set", "q=1"], "--set"),
        (["equilibria", "logistic", "--budget", "-1"], "budget"),
        (["equilibria", "lorenz", "-o", "plane.png"], "two"),
        (["portrait", "logistic", "--view", "N=2..1"], "--view"),
        (["analyze", "logistic", "-o", "report.docx"], ".html"),
        (["analyze", "logistic", "-o", "nowhere/report.html"], "nowhere"),
        (["models", "nothing"], "nothing"),
    ],
)
def test_bad_input_exits_with_two_and_writes_nothing(command, arguments, cause):
    ending = command(*arguments)
    assert (ending.status, ending.out) == (2, "")
    assert cause in ending.err and "Traceback" not in ending.err
    assert not list(Path().iterdir())


def test_the_catalog_lists_and_prints_its_models(command):
    listing = command("models").out
    assert all(name in listing for name in nc.catalog())
    assert nc.parse(command("models", "sir").out) == nc.load("sir")


def test_help_loads_no_heavy_library():
    run = [sys.executable, "-X", "importtime", "-m", "nullcline", "--help"]
    ending = subprocess.run(run, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in ending.stderr.splitlines()}
    assert "analyze" in ending.stdout and "typer" in loaded
    assert not loaded & {"sympy", "scipy", "numpy", "matplotlib", "llvmlite"}
