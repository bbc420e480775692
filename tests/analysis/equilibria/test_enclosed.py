import math

import numpy as np
import pytest
import sympy
from scipy.optimize import brentq

import nullcline as nc


def find(text):
    return nc.find_equilibria(nc.parse(text))


def test_the_pendulum_has_exact_equilibria_in_its_view():
    found = find("x' = y; y' = -sin(x) - y/5; view x = -7..10; view y = -1..1")
    assert found.complete == "proved" and found.region == {"x": (-7, 10), "y": (-1, 1)}
    kinds = {e.exact["x"] / sympy.pi: e.kind for e in found}
    assert kinds == {k: "saddle" if k % 2 else "spiral" for k in range(-2, 4)}


@pytest.mark.parametrize(
    "rate", ["cos(3x) - x/4", "exp(-x) + x/5 - 1.2", "tanh(4x) - x", "sin(x)/x - 0.1", "2^x - x^2"]
)
def test_every_sign_change_on_a_fine_grid_is_found(rate):
    model = nc.parse(f"x' = {rate}; view x = -9..9")
    function = sympy.lambdify(model.variables, model.rates[0])
    grid = np.linspace(-9, 9, 20_000)
    flips = np.flatnonzero(np.diff(np.sign(function(grid))))
    found = sorted(nc.find_equilibria(model), key=lambda e: e.state["x"])
    expected = [brentq(function, grid[k], grid[k + 1], xtol=1e-14) for k in flips]
    assert [e.state["x"] for e in found] == pytest.approx(expected, abs=1e-11)
    assert [e.stability == "stable" for e in found] == [function(grid[k]) > 0 for k in flips]


def test_roots_that_no_grid_would_separate():
    assert len(find("x' = cosh(x - 1) - 1 - 1e-10; view x = -3..3")) == 2
    missed = find("x' = cosh(x - 1) - 1 + 1e-10; view x = -3..3")
    assert len(missed) == 0 and missed.complete == "proved"


def test_a_root_on_the_edge_of_the_view_counts():
    found = find("x' = exp(x) - 1 - 2x + y^3; y' = sin(y) + x y; view x = 0..1; view y = 0..1")
    assert [e.exact for e in found] == [{"x": 0, "y": 0}] and found.complete == "proved"


@pytest.mark.parametrize("rate", ["1 - 2 heaviside(x)", "1/sin(x)", "cot(x)", "sin(x)/x"])
def test_a_pole_or_a_jump_is_no_equilibrium(rate):
    assert len(find(f"x' = {rate}; view x = -1..1")) == 0


def test_the_default_region_reaches_far():
    found = find("x' = x^(2/3) - x/50")
    assert [(e.exact["x"], e.stability) for e in found] == [(0, "unstable"), (125_000, "stable")]
    assert [e.evidence for e in found] == ["numerical", "proved"]


def test_rates_given_by_cases():
    assert [e.exact["x"] for e in find("x' = if(x < 1, x, 2 - x)")] == [0, 2]
    (stretch,) = find("x' = 1 - min(x, 1)").continua
    assert stretch.where.subs("x", 2) and not stretch.where.subs("x", 0.5)


def test_a_triple_root_is_one_equilibrium():
    found = find("x' = sin(x) - x; view x = -2..2")
    assert [(e.exact["x"], e.stability) for e in found] == [(0, "stable")]
    assert found.complete == "proved"


def test_a_double_root_with_no_closed_form_is_not_claimed():
    found = find("x' = sin(x^2 + x) - 1; view x = 0..2")
    assert found.complete == "undecided" and found.notes
    assert all(e.evidence != "proved" for e in found)
    assert found[0].state["x"] == pytest.approx((math.sqrt(1 + 2 * math.pi) - 1) / 2, abs=1e-5)


def test_a_line_of_equilibria():
    found = find("S' = -S(1 - exp(-I)); I' = S(1 - exp(-I)) - I")
    assert len(found) == 0 and found.continua[0].attracts == (sympy.Symbol("S") < 1)
