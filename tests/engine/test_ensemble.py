import math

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
