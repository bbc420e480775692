"""Piecewise rates against closed forms, in single runs and in lanes."""

import math

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose

from nullcline.engine.ensemble import solve_many
from nullcline.engine.single import solve

x, y, t, a = sp.symbols("x y t a")


def when(condition, value=1, otherwise=0):
    return sp.Piecewise((value, condition), (otherwise, True))


PULSES = {
    "between two times": (when((t > 50) & (t < 50.001), 1000), 1),
    "near a time": (when(abs(t - 31) < 0.0005, 1000), 1),
    "within a parabola": (when((t - 77) ** 2 < 1e-8, 5000), 1),
    "under a bell": (when(sp.exp(-((t - 13) ** 2) * 1e6) > sp.exp(-1), 500), 1),
    "at crests": (when(sp.sin(t / 5) > 0.999999), 3 * 10 * math.acos(0.999999)),
    "doses": (when(sp.Mod(t, 24) < 0.01, 100), 5),
    "triangle": (sp.Max(0, 1 - 1000 * abs(t - 41)), 0.001),
    "bell": (sp.exp(-((t - 61.3) ** 2) * 1e6), math.sqrt(math.pi) / 1000),
}


@pytest.mark.parametrize("name", PULSES)
def test_a_short_pulse_is_not_stepped_over(pose, name):
    rate, area = PULSES[name]
    assert solve(pose([rate], 100), [0]).final[0] == pytest.approx(area, rel=1e-8)


@pytest.mark.parametrize("name", ["near a time", "at crests"])
def test_scipy_meets_pulses_too(pose, name):
    rate, area = PULSES[name]
    assert solve(pose([rate], 100), [0], engine="scipy").final[0] == pytest.approx(area, rel=1e-8)


def test_a_state_that_grazes_a_threshold_throws_it(pose):
    # x = sin t is above a for 2 arccos a, which is as little as a hundredth of a step.
    levels = 1 - np.geomspace(1e-6, 0.5, 20)
    problem = pose([y, -x, when(x > a)], 6, {a: 0}, rtol=1e-12)
    ensemble = solve_many(problem, np.tile([0, 1, 0], (20, 1)), parameters=levels[:, None])
    assert_allclose(ensemble.final[:, 2], 2 * np.arccos(levels), rtol=1e-5)


@pytest.mark.parametrize("until", [10, -10])
def test_a_relay_oscillator_keeps_its_parabolas(pose, engine, until):
    solution = solve(pose([y, -sp.sign(x)], until), [0.5, 0], engine=engine)
    times = np.linspace(0, until, 101)
    phase = (times + 1) % 4 - 1
    expected = np.where(phase < 1, 1 - phase**2, (phase - 2) ** 2 - 1) / 2
    assert_allclose(solution.curve(times)[:, 0], expected, atol=1e-11)


def test_a_branch_may_end_with_its_switch(pose, engine):
    solution = solve(pose([-1, sp.sqrt(sp.Max(x, 0))], 3), [1, 0], engine=engine)
    assert_allclose(solution.final, [-2, 2 / 3], rtol=1e-8)


def test_a_tank_that_is_shut_off_ends_exactly_empty(pose, engine):
    assert solve(pose([when(x > 0, -0.3 - x)], 5), [1], engine=engine).final[0] == 0


def test_states_in_synchrony_do_not_chatter(pose):
    solution = solve(pose([sp.cos(t) * x, sp.cos(t) * sp.Max(x / 3, y)], 30), [3, 1])
    assert_allclose(solution.final, np.array([3, 1]) * math.exp(math.sin(30)), rtol=1e-8)
    assert len(solution.curve.t) < 1000


def test_a_state_slides_along_a_switch_until_one_side_lets_go(pose, engine):
    # It reaches 0 at t = 2, and stays while t/4 < 1.
    solution = solve(pose([when(x > 0, -1, 1) + t / 4], 6), [1.5], engine=engine)
    assert solution.outcome == "completed"
    assert_allclose(solution.curve([1, 2.5, 3.9, 6])[:, 0], [0.625, 0, 0, 0.5], atol=1e-9)


def test_a_harvest_above_a_threshold_takes_just_the_growth(pose):
    rates = [x * (1 - x) - when(x > a), sp.Heaviside(x - a)]
    levels = np.linspace(0.3, 0.8, 5)
    ensemble = solve_many(pose(rates, 20, {a: 0}), [[0.1, 0]] * 5, parameters=levels[:, None])
    arrival = np.log(9 * levels / (1 - levels))
    assert_allclose(ensemble.final.T, [levels, levels * (1 - levels) * (20 - arrival)], rtol=1e-8)


def test_dry_friction_sticks(pose):
    # Each swing is 0.6 shorter than the last, and the spring cannot pull less than 0.3 loose.
    solution = solve(pose([y, -x - 0.3 * sp.sign(y)], 50), [2, 0])
    assert solution.outcome == "completed"
    assert_allclose(solution.final, [-0.2, 0], atol=1e-8)


def test_two_states_slide_at_once(pose):
    solution = solve(pose([-sp.sign(x - 1), when(y < t / 2, 2, -1)], 9), [0, 3])
    assert solution.outcome == "completed"
    assert_allclose(solution.final, [1, 4.5], rtol=1e-8)


def test_states_that_a_switch_sets_moving_do_not_blow_up(pose, engine):
    solution = solve(pose([1e9 * sp.Heaviside(t - 2), x**2, y**3], 5), [0, 0, 0], engine=engine)
    assert solution.outcome == "completed"
    assert_allclose(solution.final, [3e9, 9e18, 1e54 * 3**10 / 270], rtol=1e-8)


@pytest.mark.parametrize(
    ("rate", "time"),
    [(when(t > 2, x**2), 3), (sp.Max(x, x**2) / 2, 2), (when(t > 2, sp.exp(x)), 2 + 1 / math.e)],
)
def test_blow_up_after_a_switch_has_its_time(pose, rate, time):
    solution = solve(pose([rate], 5), [1])
    assert (solution.outcome, solution.end) == ("blow-up", pytest.approx(time, rel=1e-8))
