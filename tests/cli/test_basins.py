import json

import numpy as np
import pytest

BISTABLE = ("competition", "--set", "b12=4/3,b21=3/2", "--resolution", "32")


def test_the_answer_gives_shares_and_the_separatrix(command):
    answer = json.loads(command("basins", *BISTABLE, "--json").out)
    assert [a["state"] for a in answer["attractors"]] == [{"N1": 1, "N2": 0}, {"N1": 0, "N2": 1}]
    assert sum(a["fraction"] for a in answer["attractors"]) == pytest.approx(1)
    (separatrix,) = answer["separatrices"]
    across, up = np.array(separatrix["points"]).T
    assert up == pytest.approx(1.5 * across, abs=1e-6)
    assert separatrix["equation"] == "N2 = 3*N1/2"


def test_the_summary_names_each_winner(command):
    words = " ".join(command("basins", *BISTABLE).out.split())
    assert "N2 < 3 N1/2 end at (1, 0), where species 1 will persist" in words


@pytest.mark.parametrize("model", [BISTABLE, ("allee",), ("sir", "--resolution", "16")])
def test_the_report_holds_the_map(command, tmp_path, model):
    assert command("basins", *model, "-o", "report.html").status == 0
    assert "<svg" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_wrong_axes_are_bad_input(command):
    assert command("basins", "lorenz", "--axes", "x").status == 2
