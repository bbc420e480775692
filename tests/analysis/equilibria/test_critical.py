import numpy as np
import pytest
from scipy.integrate import solve_ivp

import nullcline as nc

REAL = "; assume x real"


def at_origin(text):
    return next(e for e in nc.find_equilibria(nc.parse(text)) if not e.point.any())


@pytest.mark.parametrize(
    ("text", "kind", "stability"),
    [
        ("x' = -y + x(x^2 + y^2); y' = x + y(x^2 + y^2)", "spiral", "unstable"),
        ("x' = -y - x(x^2 + y^2)^2; y' = x - y(x^2 + y^2)^2", "spiral", "stable"),
        ("x' = y; y' = -x - 1e-30 y^3", "spiral", "stable"),
        ("x' = y; y' = -x - sin(y)^3", "spiral", "stable"),
        ("x' = -y + x z; y' = x + y z; z' = -z - x^2 - y^2", "spiral", "stable"),
        ("x' = -y + x z; y' = x + y z; z' = -z + x^2 + y^2", "saddle", "unstable"),
        ("x' = y; y' = -x - x^2", "center", "neutral"),
        ("x' = y; y' = -sin(x)", "center", "neutral"),
        ("x' = y - y^3 + x^2 y; y' = -x - y^2", "center", "neutral"),
        ("x' = x y; y' = -y - x^2" + REAL, "node", "stable"),
        ("x' = x y; y' = -y + x^2" + REAL, "saddle", "unstable"),
        ("x' = -x^2; y' = -y" + REAL, "saddle-node", "unstable"),
        ("x' = -x^2; y' = -y", "saddle-node", "stable"),
        ("x' = x^2; y' = -y", "saddle-node", "unstable"),
        ("x' = x^2/(x - 1); y' = -y", "saddle-node", "stable"),
        ("x' = -x^2; y' = y", "saddle-node", "unstable"),
    ],
)
def test_nonlinear_terms_decide(text, kind, stability):
    found = at_origin(text)
    assert (found.kind, found.stability, found.evidence) == (kind, stability, "proved")


@pytest.mark.parametrize("seed", range(6))
def test_a_weak_focus_agrees_with_its_return_map(seed):
    a, b, c, d = np.random.default_rng(seed).integers(1, 5, 4) * [1, -1, (-1) ** seed, 1]
    found = at_origin(f"x' = -y + ({a}) x^2 + ({b}) x y; y' = x + ({c}) y^2 + ({d}) x^2")

    def crossing(_, state):
        return state[1]

    def rates(_, state):
        x, y = state
        return -y + a * x * x + b * x * y, x + c * y * y + d * x * x

    crossing.direction = 1
    run = solve_ivp(rates, (0, 8), (0.01, 0), "DOP853", events=crossing, rtol=1e-12, atol=1e-15)
    drift = run.y_events[0][-1][0] - 0.01
    assert found.stability == ("stable" if drift < 0 else "unstable")


def test_vanishing_quantities_do_not_prove_a_center():
    found = at_origin("x' = y; y' = -x - y^15")
    assert (found.stability, found.evidence) == ("undecided", "undecided")
    assert "order 11" in found.reason


def test_the_hopf_point_of_lorenz_is_subcritical():
    found = nc.find_equilibria(nc.load("lorenz").with_values(rho="470/19"))
    assert [e.stability for e in found] == ["unstable"] * 3
    assert found[2].eigenvalues[0].real == 0 and "weak focus" in found[2].reason


@pytest.mark.parametrize(
    ("force", "kind", "stability"),
    [
        ("-x^3", "center", "neutral"),
        ("x^2 - x y", "degenerate", "unstable"),
        ("x^3 + x y", "saddle", "unstable"),
        ("x^4 + x y", "saddle-node", "unstable"),
        ("-x^3 - x^2 y", "spiral", "stable"),
        ("-x^3 + x y + x^2 y", "degenerate", "undecided"),
        ("-x^3 + 3 x y", "degenerate", "unstable"),
        ("-x^5 - 3 x^2 y", "spiral", "stable"),
        ("-x^5 - 4 x^2 y", "node", "stable"),
        ("-x^7 + x^2 y", "node", "unstable"),
    ],
)
def test_a_nilpotent_point_keeps_its_type_in_other_coordinates(force, kind, stability):
    # With x = u + v and y = v + (u + v)^2, the curve on which x rests is no longer straight.
    bent = f"x = u + v; y = v + x^2; v' = {force} - 2 x y; u' = y - v'; assume u real"
    plain = at_origin(f"x' = y; y' = {force}" + REAL)
    assert (plain.kind, plain.stability) == (kind, stability)
    assert (at_origin(bent).kind, at_origin(bent).stability) == (kind, stability)


def test_a_nilpotent_spiral_agrees_with_integration():
    found = at_origin("x' = y + x^3; y' = -x^3 - 2 x^2 y + y^2")
    run = solve_ivp(
        lambda _, s: (s[1] + s[0] ** 3, -(s[0] ** 3) - 2 * s[0] ** 2 * s[1] + s[1] ** 2),
        (0, 900),
        (0.05, 0),
        rtol=1e-9,
        atol=1e-12,
    )
    assert found.stability == "unstable" and np.abs(run.y[0]).max() > 0.055


def test_the_domain_can_hide_the_orbits_that_leave_a_nilpotent_point():
    assert at_origin("x' = y; y' = x^2").stability == "unstable"
    assert at_origin("x' = y - x^2; y' = -y^2").stability != "unstable"


def test_an_edge_with_no_normal_does_not_prove_instability():
    assert at_origin("x' = x^2; assume x^3 <= 0").stability != "unstable"


def test_a_zero_jacobian_in_the_plane_is_left_open():
    assert at_origin("x' = x^2 - y^2; y' = 2 x y").stability == "undecided"
