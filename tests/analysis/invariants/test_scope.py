"""Conserved quantities and limits hold for all the values that they are claimed for."""

import math

import pytest
import sympy

from nullcline.analysis.invariants import find_invariants
from nullcline.formats.language import parse

a, x, y = sympy.symbols("a x y")


def test_a_factor_stays_under_a_logarithm_that_a_state_multiplies():
    (energy,) = find_invariants(parse("x' = y; y' = -log(a x + a)"))
    height = sympy.lambdify([a, x, y], energy.formula)
    force = (height(3, 1 + 1e-6, 0) - height(3, 1 - 1e-6, 0)) / 2e-6
    assert force == pytest.approx(float(sympy.log(6)))


def test_an_angle_that_jumps_along_a_spiral_is_not_conserved():
    assert not find_invariants(parse("x' = (x - y)(x^2 + y^2); y' = (x + y)(x^2 + y^2)"))


@pytest.mark.parametrize(
    "text",
    [
        "x' = -k x; k = 0",
        "x' = -k x; assume k >= 0",
        "x' = -k x; k = -1; assume k < 2",
        "x' = -(a - b)^2 x",
        "x' = r x (1 - x/K); r = 0; K = 2",
        # The limit is the excess of A only if A is the one in excess.
        "A' = -k A B; B' = -k A B",
    ],
)
def test_no_limit_is_claimed_that_an_allowed_value_breaks(text):
    assert find_invariants(parse(text)).solution.limits is None


@pytest.mark.parametrize("force", ["sin(mod(x, 2))", "exp(if(x > 1, x, x + 1))"])
def test_an_energy_that_jumps_with_its_force_is_not_conserved(force):
    assert not find_invariants(parse(f"x' = y; y' = -{force}"))


@pytest.mark.parametrize("text", ["x' = max(0, x)", "x' = sin(x)^2 + cos(x)^2 - 1"])
def test_a_flow_that_rests_on_a_region_has_room_for_more(text):
    assert find_invariants(parse(text)).complete == "undecided"


def test_values_that_stop_the_flow_conserve_everything():
    assert len(find_invariants(parse("x' = -k x; y' = k x; k = 0"))) == 2


def test_a_formula_that_the_values_leave_undefined_gives_way():
    (energy,) = find_invariants(parse("x' = y; y' = -x^n; n = -1"))
    assert not energy.general
    along = sympy.lambdify([x, y], energy.formula)
    assert along(1, 2) == pytest.approx(along(math.exp(2), 0))


def test_a_solution_does_not_divide_by_a_value_of_zero():
    solution = find_invariants(parse("x' = a - k x; a = 1; k = 0")).solution
    assert solution.states["x"] == solution.starts["x"] + sympy.Symbol("t")


def test_a_corner_under_a_root_leaves_room_for_more():
    assert find_invariants(parse("x' = sqrt(x^2) + x; assume x real")).complete == "undecided"
    assert find_invariants(parse("x' = -sqrt(x)")).complete == "proved"
