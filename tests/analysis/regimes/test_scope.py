"""A proved table holds for all allowed values but those that it names."""

import flint
import pytest
import sympy

from nullcline.algebra.regions import Space
from nullcline.analysis.regimes import find_regimes
from nullcline.formats.language import parse

a = sympy.Symbol("a")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("x' = x (a - x); assume a >= 0", 0),
        ("x' = a - 2 - x^2; assume a >= 2; assume x real", 2),
        ("x' = x^2 + (a - 1)^2", 1),
    ],
)
def test_a_value_with_other_equilibria_is_an_exception(text, value):
    regimes = find_regimes(parse(text))
    assert len(regimes) == 1 and regimes.exceptions == (sympy.Eq(a, value),)


def test_a_negative_value_is_covered_whatever_else_is_assumed():
    regimes = find_regimes(parse("x' = x (a - x); a = -1; assume a < 2"))
    assert len(regimes) == 2 and regimes[regimes.current].condition == (a < 0)


def test_a_total_with_a_weight_of_either_sign_may_be_negative():
    regimes = find_regimes(parse("x' = (a - 2) x y; y' = -x y"))
    assert "N" not in regimes.working.setting.positive


def test_starts_may_come_to_rest_at_a_half_stable_equilibrium():
    assert "may attract" in find_regimes(parse("x' = -a (x - 1)^2"))[0].meaning


def test_an_assumed_curve_is_said_to_be_ignored():
    text = "x' = a y^2; y' = -a x y; assume x^2 + y^2 = 1"
    assert any("ignores" in note for note in find_regimes(parse(text)).notes)


def test_a_step_off_one_cut_does_not_jump_over_two_zeros_of_another():
    (x,) = flint.fmpq_mpoly_ctx.get(("g", 1), "degrevlex").gens()
    # Below 0.00586 and above 0.0341 the wall has the same sign.
    wall = 5000 * x**2 - 200 * x + 1
    space = Space(1, [0], [0], [])
    cuts = space.product(wall).cuts
    space.product(next(space.cells(cuts)).point[0] - x)
    first, second, third = (float(sample.point[0]) for sample in space.cells(cuts))
    assert first < 0.00586 < second < 0.0341 < third
