import math
import threading

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose, assert_array_equal

from nullcline.engine.ensemble import solve_many

x, y = sp.symbols("x y")


@pytest.mark.parametrize("runs", [0, 1, 37])
@pytest.mark.parametrize("until", [6, -6])
def test_finals_match_the_closed_form(pose, engine, runs, until):
    starts = np.linspace(0.01, 0.99, runs)[:, None]
    ensemble = solve_many(pose([x * (1 - x)], until), starts, engine=engine)
    assert_allclose(ensemble.final, 1 / (1 + (1 / starts - 1) * math.exp(-until)), rtol=1e-8)
    assert list(ensemble.outcomes) == ["completed"] * runs
    assert list(ensemble.ends) == [until] * runs


def test_each_run_has_its_own_outcome(pose, engine):
    starts = [[-1, 9], [1, 9], [0.1, 2], [0, -1], [0.5, 9]]
    ensemble = solve_many(pose([x**2, -1 / (2 * sp.sqrt(y))], 5), starts, engine=engine)
    assert list(ensemble.outcomes) == ["completed", "blow-up", "undefined", "undefined", "blow-up"]
    assert_allclose(ensemble.ends, [5, 1, 4 / 3 * 2**1.5, 0, 2], rtol=1e-8)
    assert ensemble.final[0, 0] == pytest.approx(-1 / 6)


def test_runs_go_on_past_zero_and_past_stiffness(pose, engine):
    problem = pose([-sp.sqrt(x), -1e7 * y * (y - 1)], 5)
    ensemble = solve_many(problem, [[1, 0], [16, 2]], engine=engine)
    assert list(ensemble.outcomes) == ["completed"] * 2
    assert_allclose(ensemble.final, [[0, 0], [2.25, 1]], rtol=1e-7)


def test_the_step_limit(pose, engine):
    ensemble = solve_many(pose([y, -x], 1e4, max_steps=5000), [[1, 0], [0, 0]], engine=engine)
    assert list(ensemble.outcomes) == ["step-limit", "completed"]
    assert ensemble.final[0, 0] == pytest.approx(math.cos(ensemble.ends[0]), abs=1e-6)


def test_results_depend_on_neither_threads_nor_neighbors(pose):
    pytest.importorskip("llvmlite")
    problem = pose([y, -sp.sin(x) - y / 10], 30)
    starts = np.random.default_rng(0).uniform(-3, 3, (1501, 2))
    alone = solve_many(problem, starts, threads=1).final
    assert_array_equal(solve_many(problem, starts, threads=3).final, alone)
    assert_array_equal(solve_many(problem, starts[::-7], threads=2).final, alone[::-7])


def test_each_run_has_its_own_parameters(pose, engine):
    a, b = sp.symbols("a b")
    values = np.array([[-1, 1], [0, 1], [0.5, 2], [0.05, 2]])
    problem = pose([a * b * x**2], 5, {a: 7, b: 7})
    ensemble = solve_many(problem, np.ones((4, 1)), parameters=values, engine=engine)
    assert list(ensemble.outcomes) == ["completed", "completed", "blow-up", "completed"]
    assert_allclose(ensemble.final[[0, 1, 3], 0], [1 / 6, 1, 2], rtol=1e-8)
    assert_allclose(ensemble.ends, [5, 5, 1, 5], rtol=1e-8)


@pytest.mark.parametrize("direction", [1, -1])
def test_extremes_lie_between_steps_and_after_the_transient(pose, engine, direction):
    # x = e^(−t/10) cos t turns where tan t = −1/10.
    rates = [direction * (-x / 10 - y), direction * (x - y / 10)]
    problem = pose(rates, direction * 20)
    ensemble = solve_many(problem, [[1, 0]], extremes_after=direction * 4, engine=engine)
    turns = np.array([3, 2]) * math.pi - math.atan(0.1)
    expected = np.exp(-turns / 10) * np.cos(turns)
    expected[0] = min(expected[0], math.exp(-0.4) * math.cos(4))
    assert_allclose([ensemble.least[0, 0], ensemble.greatest[0, 0]], expected, rtol=1e-8)


def test_a_run_that_ends_within_the_transient_has_no_extremes(pose, engine):
    ensemble = solve_many(pose([x**2], 5), [[1], [-1]], extremes_after=3, engine=engine)
    assert_allclose(ensemble.least[:, 0], [math.nan, -1 / 4], rtol=1e-8)
    assert_allclose(ensemble.greatest[:, 0], [math.nan, -1 / 6], rtol=1e-8)


@pytest.mark.parametrize(
    "rates",
    [
        [sp.exp(-y) - x / (1 + y), sp.log(x) - y + 1],
        [sp.sqrt(y) - x ** sp.Rational(7, 3), 2 / x - y / 3],
        [sp.cos(y) - x**2 + 1, sp.tanh(x) - y],
    ],
)
def test_series_agree_with_scipy(pose, rates):
    starts = np.random.default_rng(0).uniform(1, 2, (3, 2))
    found, expected = (solve_many(pose(rates, 3), starts, engine=e).final for e in (None, "scipy"))
    assert_allclose(found, expected, rtol=1e-8)


def test_a_series_does_not_stride_over_what_is_flat_to_it(pose):
    ensemble = solve_many(pose([1, sp.tanh(100 * (x - 5))], 12), [[0, 0], [1, 0], [2, 0]])
    assert_allclose(ensemble.final[:, 1], [2, 4, 6], rtol=1e-8)


@pytest.mark.parametrize(
    "rate", [1 / (x - 1), 1 / (x - 1) ** 2, y / (1 - x), 1 / (x - 1) + sp.Max(x, 0)]
)
def test_no_run_passes_a_pole_that_another_state_carries_it_to(pose, rate):
    pytest.importorskip("llvmlite")
    starts = np.random.default_rng(0).uniform(0.1, 0.9, (200, 2))
    ensemble = solve_many(pose([1, rate], 2.3), starts)
    assert set(ensemble.outcomes) <= {"blow-up", "undefined"}
    assert_allclose(ensemble.ends, 1 - starts[:, 0], rtol=1e-8)


def test_an_interrupt_cancels_every_thread(pose, monkeypatch):
    runner = pytest.importorskip("nullcline.engine.compiled.runner")
    advance = runner.advance

    def interrupted(*arguments):
        advance(*arguments)
        if threading.current_thread() is threading.main_thread():
            raise KeyboardInterrupt

    monkeypatch.setattr(runner, "advance", interrupted)
    before = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        solve_many(pose([y, -x], 1e12, max_steps=10**15), np.ones((1000, 2)), threads=3)
    assert threading.active_count() == before


def test_rest_in_rounding_noise_costs_few_steps(pose):
    pytest.importorskip("llvmlite")
    ensemble = solve_many(pose([y, -sp.sin(x) - y / 2], 1e7, max_steps=5000), [[0, 4]])
    assert list(ensemble.outcomes) == ["completed"]
    assert_allclose(ensemble.final, [[2 * math.pi, 0]], atol=1e-9)
