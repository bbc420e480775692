"""Infection is told from crowding, and an epidemic from what only has its equations."""

import pytest
import sympy

import nullcline as nc
from nullcline.analysis.epidemic import analyze_epidemic, find_epidemic

HOSTS = "S' = r S (1 - (S + I)/K) - b S I"


@pytest.mark.parametrize(
    ("text", "r0"),
    [
        (f"{HOSTS}; I' = b S I - c I", "b K/c"),
        (f"{HOSTS}; I' = b S I - c I - m I P; P' = e m I P - d P", "b K/c"),
        (f"{HOSTS}; I' = b S I - c I - m I P; P' = m I P - d P", "b K/c"),
        (f"{HOSTS}; E' = b S I - s E; I' = s E - c I", "b K/c"),
        (f"{HOSTS}; I' = b S I - c I - r I (S + I)/K", "b K/(c + r)"),
        ("S' = S (1 - (S + q I)/10) - 0.5 S I; I' = 0.5 S I - I", "5"),
        ("S' = S (1 - S - I) - S I; I' = S I - c I", "1/c"),
    ],
)
def test_crowding_is_kept_apart_from_transmission(text, r0):
    model = nc.parse(text)
    assert sympy.simplify(analyze_epidemic(model).r0_formula - model.formula(r0)) == 0


def test_crowded_prey_are_not_infected_by_their_predator():
    with pytest.raises(nc.InputError, match="No infection"):
        analyze_epidemic(nc.parse("x' = r x (1 - (x + y)/K) - b x y; y' = e b x y - c y"))


LASER = "n' = G n N - k n; N' = -G n N - f N + p"
WAVE = "x' = -k x y; y' = k x y - l y"


@pytest.mark.parametrize(
    "text",
    [
        LASER,
        "I' = G I N - k I; N' = -G I N - f N + p",
        "p1' = c1 p1 (1 - D - p1) - m1 p1; p2' = c2 p2 (1 - D - p1 - p2) - m2 p2 - c1 p1 p2",
        "u' = a - u - u v; v' = u v - c v",
        "A' = -k A B; B' = k A B",
        f"{WAVE}\nlabel y: autocatalyst",
    ],
)
def test_look_alikes_are_answered_only_on_request_and_with_a_note(text):
    model = nc.parse(text)
    assert find_epidemic(model) is None
    assert "nobody is vaccinated" in analyze_epidemic(model).notes[0]


@pytest.mark.parametrize(
    "text",
    [
        f"{LASER}\nlabel n: infected hosts",
        f"# An SI model with births\n{LASER}",
        LASER.replace("G", "beta"),
        LASER.replace("n", "I").replace("N", "S"),
        LASER.replace("n", "V").replace("N", "T"),
        f"{LASER}; z' = k n - f z",
        "x' = 1 - x - R0 x y; y' = R0 x y - y",
        "x' = l - d x - b x v; y' = b x v - a y; v' = k y - u v",
        "S' = -b S I; I' = b S I",
        WAVE,
    ],
)
def test_names_or_the_course_of_the_disease_settle_it(text):
    model = nc.parse(text)
    assert find_epidemic(model) is not None
    assert "vaccinated" not in " ".join(analyze_epidemic(model).notes)
