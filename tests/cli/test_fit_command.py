import json
from pathlib import Path

import pytest

EXAMPLE = str(Path(__file__).parents[2] / "examples" / "competition-simulated.csv")
ALONE = ("fit", "logistic", EXAMPLE, "--where", "culture=1 alone", "--observe", "N=species 1")
PATIENT = ("--budget", "1e4")


def test_the_example_recovers_the_values_that_made_it(command):
    options = ("--group", "culture", "--noise", "poisson", "--bootstrap", "20", "-o", "fit.html")
    ending = command("fit", "competition", EXAMPLE, *options, *PATIENT, "--json")
    answer = json.loads(ending.out)
    truth = {"r1": 0.9, "r2": 0.7, "K1": 400, "K2": 300, "b12": 0.6, "b21": 0.5}
    for name, true in truth.items():
        assert answer["estimates"][name]["low"] < true < answer["estimates"][name]["high"]
    assert "coexist" in answer["regimes"][0]["meaning"] and answer["near_border"] is False
    assert "N1 to species 1" in ending.err
    assert "<svg" in Path("fit.html").read_text(encoding="utf-8")


def test_the_saved_model_serves_other_commands(command):
    ending = command(*ALONE, "--set", "K=400", "--bootstrap", "0", *PATIENT, "-o", "fitted.model")
    assert "95% interval" in ending.out
    answer = json.loads(command("equilibria", "fitted.model", "--json").out)
    assert [point["state"]["N"] for point in answer["equilibria"]] == [0, 400]


def test_the_table_written_holds_no_formula(command):
    Path("d.csv").write_text("t,=1+1\n0,1\n1,2\n2,3.1\n3,4\n")
    options = ("--observe", "x==1+1", "--bootstrap", "0", *PATIENT, "-o", "out.csv")
    assert command("fit", "x' = a", "d.csv", *options).status == 0
    assert Path("out.csv").read_text().splitlines()[1].startswith('"\'=1+1",0,1,')


@pytest.mark.parametrize(
    ("options", "words"),
    [(("-o", "d.csv"), "destroy the data"), (("--observe", "x"), "EXPR=COLUMN")],
)
def test_bad_options_are_refused(command, options, words):
    Path("d.csv").write_text("t,x\n0,1\n")
    ending = command("fit", "x' = a", "d.csv", *options)
    assert ending.status == 2 and words in ending.err
