"""Claims about all trajectories cover all the values and starts that they speak of."""

import pytest

from nullcline.analysis.cycles import find_cycles
from nullcline.analysis.global_stability import find_global_stability
from nullcline.formats.language import parse
from nullcline.report.document import plain
from nullcline.report.sections.global_stability import global_stability_sentence


@pytest.mark.parametrize(
    ("limit", "holds"), [("a >= 0", False), ("0 <= a", False), ("a > 0", True)]
)
def test_a_parameter_that_may_be_zero_is_covered(limit, holds):
    # With a = 0 the first model has closed orbits, and the second grows without bound.
    cycles = find_cycles(parse(f"x' = y; y' = -x - a y; assume {limit}"))
    growth = find_global_stability(parse(f"x' = x (1 - a x); y' = y (1 - y); assume {limit}"))
    assert (cycles.ruled_out is not None) == (growth.bounded is not None) == holds


def test_nothing_is_proved_of_a_level_set_with_no_inside():
    exchange = "u' = v - u; v' = u - v; u(0) = 0; v(0) = 0"
    assert find_global_stability(parse(exchange)).evidence == "undecided"
    assert find_cycles(parse(f"{exchange}; x' = x (1 - x - v)")).ruled_out is None


def test_equilibria_that_round_to_one_number_are_not_put_in_order():
    assert not find_global_stability(parse("x' = (x - 1)(x - 1 + 1e-20)(x + 5)")).attractions


def test_a_level_set_that_degenerates_at_some_value_is_not_used():
    # The law x + (a - 1) z fixes z unless a = 1, and there y and z go round in circles.
    text = "x' = (1 - a) y; y' = -z - (a - 1)^2 z^2 y; z' = y; x(0) = 0; y(0) = 1; z(0) = 0"
    assert find_cycles(parse(text)).ruled_out is None
    assert find_cycles(parse(f"{text}; assume a > 1")).ruled_out is not None


def test_limits_that_an_assumption_hides_are_not_left_out():
    # Starts with u < v end on the line u = 0.
    def claim(text):
        return plain(global_stability_sentence(find_global_stability(parse(text))))

    assert claim("u' = -u v; v' = -u v").endswith(("u = 0 or v = 0.", "v = 0 or u = 0."))
    assert claim("u' = -u v; v' = -u v; assume u > 1/2").endswith("tends to an equilibrium.")
