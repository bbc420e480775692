"""The words and the short conditions of a table, against runs and Jacobians."""

import pytest
import sympy

import nullcline as nc
from nullcline.analysis.regimes.criteria import local_condition

HOLLING_TANNER = "x' = r x (1 - x/K) - m x y/(x + D); y' = s y (1 - h y/x)"


def test_strong_mutualism_grows_and_cannot_oscillate():
    meaning = nc.find_regimes(nc.load("mutualism"))[1].meaning
    assert "grow without bound" in meaning and "oscillat" not in meaning


def test_an_unstable_focus_leaves_room_for_a_cycle():
    meaning = nc.find_regimes(nc.load("rosenzweig-macarthur"))[2].meaning
    assert meaning.endswith("keep oscillating or grow without bound.")


def test_states_may_collapse_onto_a_pole():
    model = nc.parse("x' = x (1 - x) - a x y/(x + y); y' = y (b x/(x + y) - 1/2); a = 4; b = 2")
    run = nc.simulate(model, until=20, start={"x": 1, "y": 1})
    assert run.values["x"][-1] + run.values["y"][-1] < 1e-3
    regimes = nc.find_regimes(model, budget=600)
    assert "undefined" in regimes[regimes.current].meaning


def test_growth_past_a_threshold_is_observed():
    weak, strong = nc.find_regimes(
        nc.parse("x' = x (a y - 1 - x); y' = y (a x - 1 - y)"), budget=600
    )
    assert not weak.observed and "blows up" in strong.observed


@pytest.mark.parametrize(
    "source", [HOLLING_TANNER, "rosenzweig-macarthur", "competition", "brusselator"]
)
def test_a_condition_in_coordinates_holds_in_its_regime_only(source):
    regimes = nc.find_regimes(nc.load(source), budget=600)
    local = {k: found for k in range(len(regimes)) if (found := local_condition(regimes, k))}
    assert local
    for index, (family, condition) in local.items():
        for other, regime in enumerate(regimes):
            at = {sympy.Symbol(name): value for name, value in regime.witness.items()}
            at |= {
                sympy.Symbol(n): x.xreplace(at) for n, x in regimes.families[family].state.items()
            }
            assert bool(condition.xreplace(at)) == (other == index)
