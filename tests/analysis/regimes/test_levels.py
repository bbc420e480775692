"""An assumed sum fixes the level set, for equilibria and for regimes."""

import pytest

import nullcline as nc

SIRS = "S' = -b*S*I + w*R; I' = b*S*I - g*I; R' = g*I - w*R; b = 2; g = 1; w = 1; "


@pytest.mark.parametrize("more", ["", "P = 5", "P = 5; S(0) = 4; I(0) = 1; R(0) = 0"])
def test_the_total_varies_under_its_own_name(more):
    regimes = nc.find_regimes(nc.parse(f"{SIRS} assume S + I + R = P; {more}"))
    assert regimes.free == ("b", "w", "g", "P")
    sizes = [len(regimes[regimes.locate(P=total)].equilibria) for total in ("0.49", "0.51")]
    assert sizes == [1, 2]


def test_a_total_that_is_kept_at_one_value_only_is_held():
    regimes = nc.find_regimes(
        nc.parse("S' = 5 - b*S*I - S; I' = b*S*I - I; assume S + I = N; N = 5")
    )
    assert [regimes.model.text(regime.condition) for regime in regimes] == ["b < 0.2", "b > 0.2"]


def test_a_sum_that_only_the_given_values_keep_is_left_out_of_the_table():
    text = "S' = L - b*S*I - S; I' = b*S*I - I; assume S + I = 5; b = 1; L = "
    regimes = nc.find_regimes(nc.parse(f"{text} 5"))
    assert (len(regimes), regimes.level) == (2, ()) and "ignores" in regimes.notes[0]
    with pytest.raises(nc.InputError, match="do not keep"):
        nc.find_regimes(nc.parse(f"{text} 4"))


def test_a_total_without_a_value_is_asked_for():
    model = nc.parse(f"{SIRS} assume S + I + R = N")
    assert "--set N=" in nc.find_equilibria(model).notes[0]
    assert nc.find_equilibria(model.with_values(N=5))[0].state == {"S": 5, "I": 0, "R": 0}


@pytest.mark.parametrize("find", [nc.find_equilibria, nc.find_regimes])
def test_a_start_with_another_total_is_said_to_count(find):
    found = find(nc.parse(f"{SIRS} assume S + I + R = N; N = 5; S(0) = 1; I(0) = 1; R(0) = 0"))
    assert found.level[0].rhs == 2 and "takes its place" in found.notes[0]


@pytest.mark.parametrize("find", [nc.find_equilibria, nc.find_regimes])
def test_two_totals_for_one_sum_are_refused(find):
    with pytest.raises(nc.InputError, match="contradicts"):
        find(nc.parse(f"{SIRS} assume S + I + R = 1; assume S + I + R = 2"))


def test_a_level_set_outside_the_domain_has_no_regimes():
    with pytest.raises(nc.InputError, match="No state"):
        nc.find_regimes(nc.parse(f"{SIRS} assume S + I + R = -1"))


def test_a_name_that_only_an_assumption_holds_is_positive():
    regimes = nc.find_regimes(nc.parse("x' = x (1 - x); assume x <= c"))
    assert len(regimes) == 2 and regimes.locate(c=-1) is None
