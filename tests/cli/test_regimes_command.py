"""The command `regimes`: its JSON, its report and its figures."""

import json

import pytest


def test_json_has_the_documented_keys(command):
    answer = json.loads(command("regimes", "sis", "--json", "--budget", "600").out)
    assert (answer["complete"], answer["current"]) == ("proved", 1)
    assert [regime["condition"] for regime in answer["regimes"]] == ["beta < gamma", "beta > gamma"]
    assert answer["regimes"][0]["equilibria"][0]["state"] == {"S": "N", "I": "0"}
    assert answer["borders"] == [
        {
            "equation": "beta = gamma",
            "kind": "transcritical",
            "between": [[0, 1]],
            "families": [0, 1],
        }
    ]


def test_the_report_shows_the_working(command, tmp_path):
    assert command("regimes", "competition", "-o", "r.txt", "--budget", "600").status == 0
    text = " ".join((tmp_path / "r.txt").read_text(encoding="utf-8").split())
    for words in ("exactly four regimes", "det J", "never spirals", "transcritical", "coexist"):
        assert words in text


def test_a_long_polynomial_gets_a_name(command):
    assert "D1 < 0" in command("regimes", "budworm", "--budget", "600").out


@pytest.mark.parametrize("options", [(), ("--plane", "H,K"), ("--plane", "H")])
def test_figures_are_written(command, tmp_path, options):
    assert command("regimes", "harvesting", *options, "-o", "f.svg", "--budget", "600").status == 0
    assert (tmp_path / "f.svg").read_text(encoding="utf-8").startswith("<svg")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("logistic", "--free", "q"), "q"),
        (("logistic", "--plane", "r,K"), "draws a figure"),
        (("x' = a*sin(t) - x",), "depend on the time"),
    ],
)
def test_bad_input_is_refused(command, arguments, words):
    ending = command("regimes", *arguments)
    assert ending.status == 2
    assert words in ending.err


def test_a_long_condition_is_shown_in_coordinates(command):
    holling_tanner = "x' = r x (1 - x/K) - m x y/(x + D); y' = s y (1 - h y/x)"
    assert "< s at Q₂" in command("regimes", holling_tanner, "--budget", "600").out
