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
