"""The command `bifurcate`."""

import csv
import json

import pytest


def test_json_and_a_report(command, tmp_path):
    ending = command(
        "bifurcate", "rosenzweig-macarthur", "--vary", "K=0.5..6", "--json", "-o", "r.html"
    )
    answer = json.loads(ending.out)
    assert [(p["kind"], p["exact"]) for p in answer["points"]] == [("branch", "1"), ("hopf", "3")]
    (cycle,) = (branch for branch in answer["branches"] if branch["kind"] == "cycle")
    assert len(cycle["value"]) == len(cycle["period"]) == len(cycle["max"]["N"])
    assert "<svg" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_every_row_of_the_table_is_an_equilibrium(command, tmp_path):
    ending = command("bifurcate", "x' = x (1 - x) - h", "--vary", "h=0..1", "-o", "d.csv")
    assert "a fold at h = 1/4" in " ".join(ending.out.split())
    rows = list(csv.DictReader((tmp_path / "d.csv").read_text().splitlines()))
    assert {row["end"] for row in rows} == {"", "range", "fold"}
    for row in rows:
        x = float(row["x min"])
        assert x * (1 - x) == pytest.approx(float(row["h"]), abs=1e-9)


def test_two_parameters(command, tmp_path):
    ranges = ("--vary", "r=0.1..0.8", "--vary", "q=2..20")
    ending = command("bifurcate", "budworm", *ranges, "--json", "-o", "plane.svg")
    (cusp,) = json.loads(ending.out)["points"]
    assert cusp["values"] == pytest.approx({"r": 27**0.5 / 8, "q": 27**0.5})
    assert (tmp_path / "plane.svg").stat().st_size > 1000
    assert command("bifurcate", "budworm", *ranges, "--orbits").status == 2
