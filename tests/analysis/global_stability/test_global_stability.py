"""Statements about all trajectories, checked by SciPy and refused where they are false."""

from operator import attrgetter

import numpy as np
import pytest
import sympy
from scipy.integrate import solve_ivp

from nullcline.analysis.global_stability import find_global_stability
from nullcline.formats.language import parse
from nullcline.library import load
from nullcline.report.answers import to_json

x, y = sympy.symbols("x y")


def proved(text):
    return find_global_stability(parse(text))


def end_of(model, start, until=600):
    rates = sympy.lambdify([model.variables], model.valued_rates)
    run = solve_ivp(lambda _, z: rates(z), (0, until), start, "LSODA", rtol=1e-8, atol=1e-30)
    return run.y[:, -1]


@pytest.mark.parametrize(
    ("text", "route"),
    [
        ("x' = 3x - 2x^2 - x y; y' = 2y - y^2 - x y", "working.planar"),
        ("x' = x (1 - x - y/2); y' = y (1 - y - 3x/2)", "working.planar"),
        ("x' = 2x (1 - x/2.8) - x y; y' = -2.5y + 1.2x y", "working.planar"),
        ("x' = x (1 - x + y/2); y' = y (1 - y + x/2)", "working.planar"),
        ("x' = x (3 - x - y); y' = y (x - 1 - z); z' = z (2y - 1)", "lyapunov"),
        ("S' = 0.1 - 3S I - S/10; E' = 3S I - 0.6E; I' = 0.5E - 0.4I", "lyapunov"),
        ("S' = 1 - S I - S/10; I' = S I - 2I; R' = 1.9I - R/10", "lyapunov"),
        ("x' = 10 (y - x); y' = x/2 - y - x z; z' = x y - 8z/3", "lyapunov"),
    ],
)
def test_positive_starts_end_where_the_proof_says(text, route):
    result = proved(text)
    (attraction,) = result.attractions
    assert attrgetter(route)(result) is not None
    for start in np.random.default_rng(2).uniform(0.1, 3, (2, len(result.free))):
        assert end_of(result.model, start) == pytest.approx(attraction.equilibrium.point, abs=1e-4)


def test_the_starts_that_are_covered_leave_out_the_axes():
    result = find_global_stability(load("rabbits-sheep"))
    assert result.attractions[0].starts == (x > 0, y > 0)
    assert result.settles == (x >= 0, y >= 0)
    assert result.bounded.corner == (sympy.Rational(3, 2), 2)


def test_a_lyapunov_function_has_the_rate_that_is_claimed():
    result = proved("x' = x (3 - x - y); y' = y (x - 1 - z); z' = z (2y - 1)")
    found, model = result.lyapunov, result.model
    parts = zip(model.variables, model.rates, strict=True)
    assert sympy.simplify(sum(found.function.diff(v) * f for v, f in parts) - found.change) == 0
    assert [len(step) for step in found.pinned] == [1, 1, 1]


@pytest.mark.parametrize(
    "text", ["x' = x (1 - x - 4y/3); y' = y (1 - y - 3x/2)", "x' = y; y' = x - x^3 - y/4"]
)
def test_a_bistable_model_settles_with_no_single_limit(text):
    result = proved(text)
    assert result.settles is not None and not result.attractions
    assert len(result.working.planar.sinks) == 2


def test_an_epidemic_with_waning_immunity_is_planar_on_its_level_set():
    result = find_global_stability(load("sirs"))
    assert len(result.free) == 2 and result.attractions[0].equilibrium.state["I"] > 0


def test_boundedness_holds_for_all_parameters():
    result = proved("S' = L - b S I - m S; I' = b S I - (g + m) I")
    assert result.bounded.bound == sympy.Symbol("L") / sympy.Symbol("m")
    assert result.evidence == "undecided"


def test_the_lorenz_ball_is_entered_everywhere_on_its_surface():
    model = load("lorenz")
    found = find_global_stability(model).bounded
    directions = np.random.default_rng(3).normal(size=(3, 2000))
    center = sympy.solve([found.function.diff(v) for v in model.variables])
    points = float(found.bound) ** 0.5 * directions / np.linalg.norm(directions, axis=0)
    points += np.array([[float(center[v])] for v in model.variables])
    parts = zip(model.variables, model.valued_rates, strict=True)
    change = sum(found.function.diff(v) * f for v, f in parts)
    assert (sympy.lambdify(model.variables, change)(*points) < 0).all()


@pytest.mark.parametrize(
    "text",
    [
        "x' = x (1 - x + 2y); y' = y (1 - y + 2x)",
        # Only starts beyond a million escape.
        "x' = x (1 - x) (1 - x/1e6); y' = y (1 - y)",
        "x' = -x + x^2 y; y' = -y",
        # The tilted energy falls far out, but has no well; and friction that is negative far out.
        "x' = y; y' = x^3 + y (1 - x^2); assume x real",
        "x' = y; y' = -x + y (x^2 - 1)",
    ],
)
def test_nothing_is_proved_where_some_start_escapes(text):
    result = proved(text)
    assert result.bounded is None and result.evidence == "undecided"


def test_a_heteroclinic_loop_on_the_boundary_stops_the_proof():
    # Rock, paper, scissors with losses above gains: orbits spiral out to the triangle's edge.
    model = parse(
        "n = x + y + z; m = x y + y z + z x; x' = x (n (y - 2z) + m); y' = y (n (z - 2x) + m);"
        "z' = z (n (x - 2y) + m); x(0) = 0.5; y(0) = 0.3; z(0) = 0.2"
    )
    result = find_global_stability(model)
    assert result.working.no_cycles is not None and result.bounded is not None
    assert result.settles is None and not result.attractions


@pytest.mark.parametrize(
    "text",
    [
        # The Volterra function's rate is zero on whole orbits.
        "x' = x (1 - y); y' = y (x - 1); z' = z (1 - z)",
        # The only stable equilibrium shares the plane with a cycle.
        "q = x^2 + y^2; x' = -y - x (q - 1)(q - 4); y' = x - y (q - 1)(q - 4)",
    ],
)
def test_no_convergence_is_claimed_beside_closed_orbits(text):
    assert proved(text).evidence == "undecided"


def test_one_state_is_decided_by_the_sign_of_its_rate():
    low, high = proved("x' = x (x - 2)(5 - x)").attractions
    assert (low.equilibrium.state, low.starts) == ({"x": 0}, (x > 0, x < 2))
    assert (high.equilibrium.state, high.starts) == ({"x": 5}, (x > 2,))
    result = proved("x' = x (x - 2)")
    assert result.settles is None and result.attractions[-1].direction == 1
    assert proved("x' = x log(5/x)").attractions[0].starts == (x > 0,)


def test_a_pole_or_an_unsearched_stretch_stops_the_argument_on_a_line():
    assert proved("x' = (3 - x)/(x - 1)^2").settles is None
    result = proved("x' = x (1 - x) (exp(20 - x) - 1); view x = 0..2")
    assert result.settles is None and all(a.starts != (x > 0,) for a in result.attractions)


def test_a_spent_budget_claims_nothing():
    assert find_global_stability(load("rabbits-sheep"), budget=0).evidence == "undecided"


@pytest.mark.parametrize(
    "text",
    [
        "x' = 1 - 4x + x^2 y; y' = 3x - x^2 y",
        "x' = -x + 0.08y + x^2 y; y' = 0.6 - 0.08y - x^2 y",
        "x' = y; y' = 3 (1 - x^2) y - x",
        "x' = y; y' = y - y^3 - x",
    ],
)
def test_an_oscillator_is_confined(text):
    result = proved(text)
    found = result.bounded
    height = sympy.lambdify([x, y], found.function)
    for start in ([0.001, 30], [4, 0.001]):
        assert height(*end_of(result.model, start, until=40)) <= found.bound
    ticks = np.geomspace(1e-3, 1e3, 150)
    grid = np.meshgrid(*[ticks if found.starts else np.append(ticks, -ticks)] * 2)
    parts = zip((x, y), result.model.valued_rates, strict=True)
    change = sympy.lambdify([x, y], sum(found.function.diff(v) * f for v, f in parts))
    assert (change(*grid)[height(*grid) > float(found.bound)] < 0).all()


def test_states_that_move_one_way_settle_an_epidemic():
    answer = to_json(find_global_stability(load("sir")))
    assert (answer["evidence"], answer["monotone"]) == ("proved", {"S": -1, "R": 1})
    assert answer["settles"] == answer["bounded"]["starts"]


def test_a_saddle_is_told_however_far_apart_its_rates_are():
    (attraction,) = proved("x' = x (3 - 2x - y); y' = y (2 - y - x)/1e12").attractions
    assert attraction.equilibrium.state == {"x": 1, "y": 1}
