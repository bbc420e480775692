"""Models built to break each proof."""

import pytest
import sympy

import nullcline as nc

x, y = sympy.symbols("x y")


def find(text, budget=None):
    return nc.find_equilibria(nc.parse(text), budget=budget)


def test_a_very_flat_root_hides_no_equilibrium():
    assert [e.state["x"] for e in find("x' = -x^13 (x - 1)(x - 2)")] == [0, 1, 2]


@pytest.mark.parametrize("test", ["x >= 1", "floor(x) > 1/2"])
def test_a_corner_is_not_judged_by_one_branch(test):
    (corner,) = find(f"x' = if({test}, 1 - x, x - 1); view x = 0..3")
    assert corner.stability == "unstable" and corner.evidence != "proved"


def test_a_pole_in_a_branch_not_taken_hides_nothing():
    found = find("x' = max(x, 0) - 1 - x; y' = if(x > 0, y/max(x, 0), -y)")
    assert found.complete == "proved" and [e.state for e in found] == [{"x": -1, "y": 0}]


@pytest.mark.parametrize("rate", ["x^(-y) + y + 1", "if(log(x) > 0, 1, -y)"])
def test_a_value_that_substitution_loses_leaves_the_search_open(rate):
    assert find(f"x' = -x; y' = {rate}; view y = -3..3").complete != "proved"


def test_the_conjugate_of_a_square_root_adds_no_curve():
    found = find("x' = y (x^2 + y^2 + sqrt(2)); y' = x (x^2 + y^2 + sqrt(2))")
    assert found.complete == "proved" and len(found) == 1 and not found.continua


def test_a_line_with_an_irrational_constant_is_a_line():
    (line,) = find("x' = sqrt(2) - x - y; y' = sqrt(2) - x - y; assume x >= 1").continua
    assert (line.dimension, line.feasible, line.evidence) == (1, True, "proved")
    assert line.attracts is sympy.true


def test_a_curve_with_surplus_equations_is_not_called_a_point():
    found = find("x' = x z - y^2; y' = x^3 - y z; z' = z^2 - x^2 y")
    assert [(c.dimension, c.evidence) for c in found.continua] == [(1, "undecided")]


def test_attraction_stops_where_a_square_vanishes():
    (axis,) = (
        c for c in find("x' = 0; y' = -(x - 1)^2 y").continua if c.equations == (sympy.Eq(y, 0),)
    )
    assert [bool(axis.attracts.subs(x, value)) for value in (0, 1, 2)] == [True, False, True]


@pytest.mark.parametrize(("power", "attracts"), [(1, sympy.true), (2, None), (3, None)])
def test_attraction_is_judged_on_the_curve(power, attracts):
    (circle,) = find(f"f = (1 - x^2 - y^2)^{power}; x' = x f; y' = y f").continua
    assert circle.attracts is attracts


@pytest.mark.parametrize(
    "text",
    [
        "f = (x + y)/(x^2 + y^2); x' = x f; y' = y f",
        "x' = y log(x - 1); y' = -y; assume x < 1/2",
        "x' = y + exp(x) - x - 1/2; y' = 2x'; assume x >= 0, assume y >= 0, view y = -3..3",
    ],
)
def test_a_curve_outside_the_domain_is_not_proved_feasible(text):
    (curve,) = find(text).continua
    assert not curve.feasible or curve.evidence != "proved"


def test_a_curve_ends_where_the_rates_do():
    (ray,) = find("x' = y sqrt(x - 1); y' = -y").continua
    assert ray.where.as_set() == sympy.Interval(1, sympy.oo)


def test_a_dead_zone_holds_its_ends():
    found = find("x' = if(abs(x) < 1, 0, sign(x) - x); assume x real")
    assert not len(found) and found.continua[0].where.as_set() == sympy.Interval(-1, 1)


def test_a_root_away_from_a_dead_zone_is_kept():
    found = find("x' = if(x^2 (x - 1) > 0, 0, -x); assume x real")
    assert [e.state["x"] for e in found] == [0]


def test_a_nonlinear_assumption_decides_feasibility():
    found = find("f = 1 - x^2 - y^2; x' = x f - y^2; y' = y f + x y; assume x^2 + y^2 = 1")
    assert [e.state["x"] for e in found.feasible] == [-1, 1] and len(found) == 3
    assert "feasible" in found.notes[0]


def test_an_assumption_needs_no_budget():
    found = find("x' = 1 - x - y; y' = x - 2; assume x > -1", budget=0)
    assert found.complete == "numerical" and len(found) == 1


def test_a_hidden_division_by_zero_is_named():
    with pytest.raises(nc.InputError, match="always zero"):
        find("x' = 1/((x + 1)^2 - x^2 - 2x - 1)")
    assert not len(find("x' = x/(min(x (1 + y), 1) - x - x y) + 1; y' = -y"))
