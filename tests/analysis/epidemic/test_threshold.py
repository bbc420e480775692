"""R₀ is given only where it decides what becomes of a few cases."""

import pytest

from nullcline.analysis.epidemic import analyze_epidemic
from nullcline.formats.language import parse
from nullcline.model.errors import InputError


def treated(removal):
    return parse(f"S' = 1 - b S I - S; I' = b S I - I - {removal}; b = 3")


@pytest.mark.parametrize("removal", ["if(I > 0, 5I, 0)", "5 abs(I)", "max(0, 5I)", "min(5I, 1)"])
def test_a_corner_has_the_slope_of_the_side_with_cases(removal):
    assert analyze_epidemic(treated(removal)).r0 == pytest.approx(3 / 6)


@pytest.mark.parametrize("removal", ["if(I > 0, 0.1, 0)", "sign(I)/10", "if(S < 1, 5I, 0)"])
def test_a_jump_at_the_disease_free_state_is_refused(removal):
    with pytest.raises(InputError, match="jump"):
        analyze_epidemic(treated(removal))


def test_a_class_that_is_never_left_makes_r0_infinite_only_if_it_infects():
    text = "S' = -S (I + c R); I' = S (I + c R) - 3I; R' = 3I; S(0) = 1; I(0) = 0; R(0) = 0"
    assert analyze_epidemic(parse(text), infected="I,R").r0 == float("inf")
    with pytest.raises(InputError, match="spread nothing"):
        analyze_epidemic(parse(text.replace("c R", "0")), infected="I,R")


def test_without_births_the_start_fixes_the_disease_free_state():
    text = "S' = m (1 - p) - m S - 4S I; I' = 4S I - I; m = 0; p = 0.9; S(0) = 0.99; I(0) = 0.01"
    result = analyze_epidemic(parse(text))
    assert result.r0 == pytest.approx(4) and result.peak.time > 0


def test_an_unstable_disease_free_state_is_pointed_out():
    for growth, unstable in (("S (S - 1)", True), ("S (1 - S)", False)):
        notes = analyze_epidemic(parse(f"S' = {growth} - S I; I' = S I - 3I")).notes
        assert any("unstable" in note for note in notes) == unstable


ALLEE = "S' = S (S/A - 1) (1 - S/K) - S I; I' = S I - I"


@pytest.mark.parametrize(("order", "stable"), [("A < K", "K"), ("K < A", "A")])
def test_assumptions_pick_the_disease_free_state(order, stable):
    assert str(analyze_epidemic(parse(f"{ALLEE}; assume {order}")).r0_formula) == stable


def test_the_choice_among_disease_free_states_is_a_proviso():
    result = analyze_epidemic(parse(ALLEE))
    (proviso,) = result.generation.provided
    for point in ({"A": 1, "K": 2}, {"A": 2, "K": 1}):
        assert bool(proviso.subs(point)) == (result.r0_formula.subs(point) == 2)


def test_a_harvested_population_rests_at_the_larger_root():
    result = analyze_epidemic(parse("S' = r S (1 - S/K) - h - S I; I' = S I - I"))
    assert result.r0_formula.subs({"r": 4, "K": 4, "h": 3}) == 3


def test_a_second_stable_population_is_pointed_out():
    model = parse("S' = (1 - S) (2 - S) (3 - S) - S I; I' = S I - 2I")
    assert any("more than one" in note for note in analyze_epidemic(model).notes)


def test_a_rate_of_zero_does_not_cancel_from_r0():
    seir = "S' = -b S I; E' = b S I - s E; I' = s E - g I; S(0) = 1; E(0) = 0; I(0) = 0"
    assert analyze_epidemic(parse(f"{seir}; b = 3; s = 1; g = 0")).generation.matrix is None
    for values in ("b = 3; s = 0; g = 1", "b = 0; s = 1; g = 0"):
        with pytest.raises(InputError):
            analyze_epidemic(parse(f"{seir}; {values}"))


def test_rounding_does_not_move_r0_onto_the_threshold():
    assert analyze_epidemic(treated("(2 - 1e-20) I")).r0 > 1
    assert analyze_epidemic(treated("(2 + 1e-20) I")).r0 < 1


@pytest.mark.parametrize(("power", "r0"), [(1, 3 / 2), (2, 3)])
def test_a_power_of_the_infected_takes_its_value(power, r0):
    model = treated("I^p")
    assert analyze_epidemic(model.with_values(p=power)).r0 == r0
    with pytest.raises(InputError, match="give p"):
        analyze_epidemic(model)


@pytest.mark.parametrize(
    ("text", "r0"),
    [
        ("S' = 5 - S - S I; I' = S I - I - I Z; Z' = Z (1 - Z/10) + 0.3 I Z", 5 / 11),
        ("S' = 10 - S - S I/2 - S P; I' = S I/2 - I; P' = S P/2 - P/2", 0.5),
        ("S' = 10 - S - S I/2 - S P; I' = S I/2 - I; P' = S P/2 - 6 P", 5),
        ("S' = S (2 - S - U/2) - S I; U' = U (1 - U - S) - U I; I' = S I + U I - I", 2),
    ],
)
def test_other_species_are_present_without_the_disease_if_they_can_invade(text, r0):
    found = analyze_epidemic(parse(text), infected="I")
    assert found.r0 == pytest.approx(r0)


def test_a_formula_needs_its_disease_free_state_to_be_positive():
    model = parse("S' = r S (1 - S/K) - d S - b S I/(S + I); I' = b S I/(S + I) - g I")
    (proviso,) = analyze_epidemic(model).generation.provided
    assert [proviso.subs({"r": r, "d": 1}) for r in (2, 0.5)] == [True, False]
