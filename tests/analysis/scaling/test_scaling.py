import numpy as np
import pytest
import sympy

import nullcline as nc
from nullcline.analysis.scaling import nondimensionalize
from nullcline.formats.language import write


def groups(scaling):
    return set(scaling.parameters.values())


def formulas(model, *texts):
    return {model.formula(text) for text in texts}


@pytest.mark.parametrize("name", ["competition", "mutualism"])
def test_two_species_are_scaled_by_their_capacities(name):
    model = nc.load(name).without_values()
    found = nondimensionalize(model)
    assert set(found.states.values()) == formulas(model, "N1/K1", "N2/K2")
    assert found.time == model.formula("r1 t")
    assert groups(found) == formulas(model, "r2/r1", "b12 K2/K1", "b21 K1/K2")
    assert set(found.parameters) == {"rho", "a12", "a21"}


def test_predator_and_prey_are_scaled_by_their_equilibrium():
    found = nondimensionalize(nc.load("predator-prey"))
    assert found.scaled.rates == nc.parse("n' = n (1 - p); p' = alpha p (n - 1)").rates
    assert found.scaled.values == {"alpha": sympy.Rational(1, 2)}


def test_a_conserved_total_brings_out_r0():
    model = nc.load("sir")
    found = nondimensionalize(model, time_scale="1/gamma")
    assert found.parameters == {"R0": model.formula("b/gamma")}
    assert set(found.states.values()) == formulas(model, "S/N", "I/N", "R/N")


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("N' = R N (1 - N/K) - B N^2/(A^2 + N^2)", 2),
        ("S' = D (S0 - S) - m S x/(Y (K + S)); x' = m S x/(K + S) - D x", 2),
        ("x' = a/(1 + (y/K)^n) - d x; y' = b x^n/(L^n + x^n) - d y", 3),
        ("N' = r N log(K/N)", 0),
        ("x' = 1 + r^2 x (1 - x) - r^3 x^2; assume r real", 1),
        ("m x'' + c x' + k x = 0", 1),
        ("x' = y; y' = a x - b x^3", 0),
        ("x' = r x (1 - x/K) - h (1 + sin(w t)) x", 2),
        ("x' = r x (1 - x/K) - min(h, q x)", 2),
        ("x' = r x (1 - x/K) - if(x > c, h, 0)", 2),
        ("x' = r x (1 - x/K) - (a + b) x y; y' = c x y - (m + h) y", 2),
        ("S' = -b S I; E' = b S I - s E; I' = s E - g I", 1),
    ],
)
def test_scaled_runs_are_the_model_s_own_in_other_units(text, count):
    model = nc.parse(text)
    assert len(nondimensionalize(model).parameters) == count
    draw = np.random.default_rng(3)
    model = model.with_values({p: f"{draw.uniform(0.6, 1.6):.2f}" for p in model.parameters})
    model = model.with_start(dict.fromkeys(model.states, "0.7"))
    found = nondimensionalize(model)
    assert found.evidence == "proved"
    scaled = nc.parse(write(found.scaled))
    unit = {n: float(s.size.xreplace(model.require_values())) for n, s in found.scales.items()}
    before, after = nc.simulate(model, 0.3), nc.simulate(scaled, 0.3 / unit["t"])
    for old, new in zip(model.states, scaled.states, strict=True):
        assert after.values[new][-1] * unit[old] == pytest.approx(before.values[old][-1], rel=1e-7)


@pytest.mark.parametrize("order", [1, -1])
def test_a_start_gives_its_size_to_all_states_in_the_same_units(order):
    statements = ["G' = -ka G", "B' = ka G - ke B"][::order]
    model = nc.parse("; ".join([*statements, "G(0) = 500"]))
    found = nondimensionalize(model)
    assert set(found.states.values()) == formulas(model, "G/500", "B/500")
    assert found.evidence == "proved"


def test_a_start_can_set_the_unit_of_time():
    found = nondimensionalize(nc.parse("x' = -x^2; x(0) = 5"))
    assert found.time == found.model.formula("5 t")


@pytest.mark.parametrize(
    ("text", "capacity"),
    [
        ("x' = r x (1 - x/K) - h", True),
        ("x' = r x log(K/x)", True),
        ("x' = r (1 - x/K)", False),
        ("x' = a x - b x^3 - y; y' = x - c y", False),
        ("x' = I - g (x - K) (1 + tanh(x/c))", False),
    ],
)
def test_only_what_breeds_has_a_carrying_capacity(text, capacity):
    assert (nondimensionalize(nc.parse(text)).scales["x"].reason == "capacity") == capacity


def test_a_fraction_of_open_gates_is_left_as_it_is():
    found = nondimensionalize(nc.parse("V' = I - g w V; w' = p ((1 + tanh(V/c))/2 - w)"))
    assert found.scales["w"].size == 1


def test_the_user_chooses_any_scale():
    model = nc.parse("N' = R N (1 - N/K) - B N^2/(A^2 + N^2)")
    found = nondimensionalize(model, time_scale="A/B", scales={"N": "A"})
    assert found.evidence == "proved"
    assert groups(found) == formulas(model, "R A/B", "A/K")


def test_a_sum_of_rates_can_be_the_unit_of_time():
    model = nc.parse("S' = m N - b S I/N - m S; I' = b S I/N - (g + m) I")
    found = nondimensionalize(model, time_scale="1/(g + m)", scales={"S": "N", "I": "N"})
    assert groups(found) == formulas(model, "b/(g + m)", "m/(g + m)")
    assert found.evidence == "proved"


def test_a_parameter_of_either_sign_is_never_a_unit():
    found = nondimensionalize(nc.parse("x' = r x - a x^3; assume r real"))
    assert not any(scale.size.has(sympy.Symbol("r")) for scale in found.scales.values())
    assert found.scaled.real_names == set(found.parameters)


def test_a_dimensionless_model_is_left_alone():
    model = nc.load("lorenz")
    assert nondimensionalize(model).scaled == model


@pytest.mark.parametrize("scale", ["N", "-1/r", "0", "1/q"])
def test_bad_scales_are_refused(scale):
    with pytest.raises(nc.InputError):
        nondimensionalize(nc.load("logistic"), time_scale=scale)
