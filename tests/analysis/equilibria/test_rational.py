import itertools
import random

import numpy as np
import pytest
import sympy
from scipy.optimize import fsolve

import nullcline as nc
from nullcline.analysis.equilibria.classification import whole_eigenvector

COMPETITION = "x' = x(1 - x - a y); y' = y(1 - y - b x)"


def find(text, **options):
    return nc.find_equilibria(nc.parse(text), **options)


def table(found):
    return {tuple(e.exact.values()): (e.kind, e.stability, e.feasible) for e in found}


def test_rabbits_and_sheep():
    found = find("x' = 3x - 2x^2 - xy; y' = 2y - y^2 - xy")
    assert found.complete == "proved" and found.region is None
    assert table(found) == {
        (0, 0): ("node", "unstable", True),
        (sympy.Rational(3, 2), 0): ("saddle", "unstable", True),
        (0, 2): ("saddle", "unstable", True),
        (1, 1): ("node", "stable", True),
    }
    (stable,) = found.stable
    assert stable.exact_jacobian.tolist() == [[-2, -1], [-1, -1]]
    assert (stable.trace, stable.determinant) == (-3, pytest.approx(1))
    assert stable.exact_eigenvalues[0] == (-3 + sympy.sqrt(5)) / 2
    for equilibrium in found:
        vectors = equilibrium.eigenvectors
        np.testing.assert_allclose(
            equilibrium.jacobian @ vectors, vectors * equilibrium.eigenvalues, atol=1e-12
        )
    assert whole_eigenvector(found[1], 0) == (3, -7)


def test_a_point_outside_the_domain_is_listed_as_infeasible():
    assert table(find(f"{COMPETITION}; a = 3/4; b = 3/2"))[-2, 4] == ("node", "stable", False)


def test_a_line_of_equilibria_and_its_near_miss():
    line = find(f"{COMPETITION}; a = 1; b = 1")
    assert list(table(line)) == [(0, 0)]
    assert [(c.dimension, c.attracts) for c in line.continua] == [(1, sympy.true)]
    near = find(f"{COMPETITION}; a = 1 - 1e-30; b = 1 - 1e-30")
    assert not near.continua and len(near.stable) == 1 and near.stable[0].evidence == "proved"


def test_the_attracting_part_of_an_epidemics_line():
    (line,) = nc.find_equilibria(nc.load("sir")).continua
    assert line.attracts == (sympy.Symbol("S") < 500)


def test_a_conservation_law_fixes_the_level():
    text = "S' = -3 S I/N + I; I' = 3 S I/N - I; N = 90"
    assert len(find(text).continua) == 2
    for extra in ("S(0) = 80; I(0) = 10", "assume S + I = N"):
        found = find(f"{text}; {extra}")
        assert [e.exact for e in found.stable] == [{"S": 30, "I": 60}]
        assert found.stable[0].eigenvalues.tolist() == [-2]


def test_an_assumed_law_that_the_flow_breaks_is_refused():
    with pytest.raises(nc.InputError, match="do not keep"):
        find("S' = -S I; I' = S I - I; assume S + I = 1")


def test_square_roots_of_constants_stay_exact():
    assert {e.exact["x"] ** 4 for e in find("x' = sqrt(2) - x^2")} == {2}


def random_quadratic(seed):
    rng = random.Random(seed)
    symbols = sympy.symbols("x y z")[: 2 + seed % 2]
    terms = [a * b for a, b in itertools.combinations_with_replacement((1, *symbols), 2)]
    return {s.name: sum(rng.randint(-4, 4) * term for term in terms) for s in symbols}


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("seed", range(10))
def test_random_systems_agree_with_floating_point(seed):
    model = nc.Model.from_rates(random_quadratic(seed))
    found = nc.find_equilibria(model)
    rates = sympy.lambdify([model.variables], list(model.rates))
    slopes = sympy.lambdify([model.variables], sympy.Matrix(model.rates).jacobian(model.variables))
    assert found.complete == "proved"
    for equilibrium in found:
        assert np.abs(rates(equilibrium.point)).max() < 1e-8
        growth = np.linalg.eigvals(slopes(equilibrium.point)).real.max()
        assert (equilibrium.stability == "stable") == (growth < 0)
    for start in np.random.default_rng(seed).normal(0, 3, (60, len(model.states))):
        root = fsolve(rates, start, fprime=slopes, xtol=1e-13)
        if np.abs(rates(root)).max() < 1e-10:
            assert any(np.allclose(root, e.point, atol=1e-6) for e in found)


def test_renaming_reordering_and_rescaling_change_no_verdict():
    first = find("u' = 3/(1 + v^4) - u; v' = 4/(1 + u^4) - v")
    second = find("B' = 4/(1 + (A/1e6)^4) - B; A' = 3e6/(1 + B^4) - A")
    expected = sorted((e.state["u"], e.kind, e.stability) for e in first)
    got = [(e.state["A"] / 1e6, e.kind, e.stability) for e in second]
    assert sorted(got) == [(pytest.approx(u), *verdict) for u, *verdict in expected]
    assert len(got) == 3


def test_without_time_for_a_proof_the_answer_is_numerical():
    model = nc.load("competition")
    hurried, proved = nc.find_equilibria(model, budget=0), nc.find_equilibria(model)
    assert hurried.complete == "numerical" and hurried.notes
    assert {e.evidence for e in hurried} == {"numerical"}
    np.testing.assert_allclose([e.point for e in hurried], [e.point for e in proved], atol=1e-9)
    assert [e.kind for e in hurried] == [e.kind for e in proved]


def test_rounding_never_calls_a_center_stable():
    hurried = nc.find_equilibria(nc.load("predator-prey"), budget=0)
    assert [e.stability for e in hurried] == ["unstable", "undecided"]


@pytest.mark.parametrize(
    ("text", "cause"), [("x' = sin(t) - x", "depend on the time"), ("x' = r x", "r")]
)
def test_refusals(text, cause):
    with pytest.raises(nc.InputError, match=cause):
        find(text)


def test_a_start_that_breaks_an_assumed_total_is_noted():
    found = find("S' = -S I + I; I' = S I - I; assume S + I = 5; S(0) = 2; I(0) = 1")
    assert found.stable[0].state == {"S": 1, "I": 2} and "does not meet" in found.notes[0]
