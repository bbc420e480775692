"""Claims about all trajectories cover all the values and starts that they speak of."""

import pytest

from nullcline.analysis.cycles import find_cycles
from nullcline.analysis.global_stability import find_global_stability
from nullcline.formats.language import parse


@pytest.mark.parametrize(
    ("limit", "holds"), [("a >= 0", False), ("0 <= a", False), ("a > 0", True)]
)
def test_a_parameter_that_may_be_zero_is_covered(limit, holds):
    # With a = 0 the first model has closed orbits, and the second grows without bound.
    cycles = find_cycles(parse(f"x' = y; y' = -x - a y; assume {limit}"))
    growth = find_global_stability(parse(f"x' = x (1 - a x); y' = y (1 - y); assume {limit}"))
    assert (cycles.ruled_out is not None) == (growth.confinement is not None) == holds


def test_nothing_is_proved_of_a_level_set_with_no_inside():
    exchange = "u' = v - u; v' = u - v; u(0) = 0; v(0) = 0"
    assert find_global_stability(parse(exchange)).evidence == "undecided"
    assert find_cycles(parse(f"{exchange}; x' = x (1 - x - v)")).ruled_out is None


def test_equilibria_that_round_to_one_number_are_not_put_in_order():
    assert not find_global_stability(parse("x' = (x - 1)(x - 1 + 1e-20)(x + 5)")).attractions
