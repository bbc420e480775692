"""Ratio-dependent predation, whose origin has no rates and yet attracts.

Along the predators' axis, P/N grows at the rate a − 1 − d, so the origin attracts for a > 1.4.
"""

import pytest

import nullcline as nc
from nullcline.analysis.basins.collapse import collapses
from nullcline.report.saving import save_result
from nullcline.report.sections.verdict import verdict_in_words

MODEL = nc.parse(
    "N' = N(1 - N) - a N P/(N + P); P' = -d P + b N P/(N + P); a = 1.5, b = 0.8, d = 0.4"
)


@pytest.mark.parametrize("a", [1, 1.39, 1.41, 1.8, 3])
def test_a_deep_dip_is_no_collapse(a):
    assert collapses(nc.find_equilibria(MODEL.with_values(a=a))) == (a > 1.4)


@pytest.mark.parametrize("a", [1.5, 1.8])
def test_the_verdict_tells_of_the_collapse(a):
    words = verdict_in_words(nc.analyze(MODEL.with_values(a=a)))
    assert "(0, 0), where the rates are undefined" in words
    assert "never come to rest" not in words


def test_the_origin_is_an_attractor_but_no_equilibrium(tmp_path):
    basins = nc.map_basins(MODEL, resolution=32, budget=600)
    inner, origin = basins.attractors
    assert (inner.kind, origin.kind) == ("equilibrium", "other")
    assert origin.state == {"N": 0, "P": 0} and origin.fraction > 0
    save_result(basins, tmp_path / "basins.html")
    assert "where the rates are undefined" in (tmp_path / "basins.html").read_text("utf-8")


def test_the_origin_closes_a_loop_and_is_no_branch_point():
    diagram = nc.bifurcate(MODEL, vary={"a": (1, 2.2)}, budget=600)
    assert [point.kind for point in diagram.points] == ["hopf", "heteroclinic"]
    (ending,) = (branch for branch in diagram.branches if branch.ends[1] == "domain")
    assert ending.values[-1] == pytest.approx(2)
