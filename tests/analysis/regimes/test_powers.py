"""Fractional powers, whose equilibria lie at any distance, against their closed forms."""

import pytest

import nullcline as nc

GROWTH = "W' = a W^(2/3) - b W"
SOLOW = "k' = s k^alpha - delta k; s = 0.3, alpha = 1/3, delta = 0.1"


@pytest.mark.parametrize(("a", "b"), [(0.001, 5), (9, 0.0039), (1e9, 1e-9)])
def test_growth_leaves_zero_for_its_final_size(a, b):
    zero, size = nc.find_equilibria(nc.parse(GROWTH).with_values(a=a, b=b), budget=600).feasible
    assert (zero.stability, size.stability) == ("unstable", "stable")
    assert size.state["W"] == pytest.approx((a / b) ** 3, rel=1e-9, abs=0)


@pytest.mark.parametrize("rate", ["x^0.999 - 100 x", "sqrt(x) exp(-x) - 10^8 x"])
def test_the_sign_nearest_to_a_root_decides(rate):
    found = nc.find_equilibria(nc.parse(f"x' = {rate}"), budget=600)
    assert (found[0].state, found[0].stability) == ({"x": 0}, "unstable")


def test_a_root_beyond_any_range_gets_a_note():
    found = nc.find_equilibria(nc.parse("x' = 100 x^0.999 - x"), budget=600)
    assert any("beyond this range" in note for note in found.notes)


def test_a_view_is_not_stretched():
    model = nc.parse(f"{GROWTH}; a = 9, b = 0.0039; view W = 0..10")
    assert nc.find_equilibria(model).region == {"W": (0, 10)}


def test_growth_has_one_regime():
    (regime,) = nc.find_regimes(nc.parse(GROWTH), budget=600)
    assert [member.stability for member in regime.equilibria] == ["unstable", "stable"]


def test_the_exponent_alone_divides_the_solow_model():
    regimes = nc.find_regimes(nc.parse(SOLOW), budget=600)
    table = [(r.witness["alpha"] < 1, [m.stability for m in r.equilibria]) for r in regimes]
    assert table == [(False, ["stable", "unstable"]), (True, ["unstable", "stable"])]
    assert regimes.current == 1


def test_a_second_state_adds_no_regime():
    regimes = nc.find_regimes(nc.parse(f"{SOLOW}; y' = k - y"), budget=600)
    assert [len(regime.equilibria) for regime in regimes] == [2, 2]
