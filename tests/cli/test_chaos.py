import json

import pytest


def test_the_answer_gives_the_exponents_largest_first(command):
    answer = json.loads(command("lyapunov", "x' = -3x; y' = -y", "--json").out)
    assert answer["exponents"] == pytest.approx([-1, -3])
    assert (answer["behavior"], answer["section"]) == ("settling", None)


def test_the_report_on_lorenz_gives_its_evidence(command, tmp_path):
    words = " ".join(command("lyapunov", "lorenz", "--until", "200", "-o", "r.html").out.split())
    assert "The motion is chaotic" in words
    assert "times its error" in words
    assert "<svg" in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("model", ["van-der-pol", "x' = -x + sin(t)", "x' = x^2; x(0) = 1"])
def test_every_kind_of_run_has_a_figure(command, tmp_path, model):
    assert command("lyapunov", model, "-o", "figure.svg").status == 0
    assert (tmp_path / "figure.svg").stat().st_size > 1000
