import math

import numpy as np
import pytest
import sympy
from scipy.integrate import quad
from scipy.special import lambertw

import nullcline as nc
from nullcline.analysis.epidemic import analyze_epidemic, find_epidemic

KINDS = {
    "sis": ("u' = -b u v/M + g v; v' = b u v/M - g v", "b/g"),
    "frequency": ("S' = -b S I/N; I' = b S I/N - g I; R' = g I; N = S + I + R", "b/g"),
    "sis with a defined total": ("S' = g I - b S I/N; I' = b S I/N - g I; N = S + I", "b/g"),
    "saturating": ("S' = 1 - S - b (1 - exp(-a I)) S; I' = b (1 - exp(-a I)) S - I", "a b"),
    "growing": ("S' = a N - b S I/N - m S; I' = b S I/N - (g + m) I; N = S + I", "b/(g + m)"),
    "latent": (
        "S' = L - b S I - m S; E' = b S I - (s + m) E; I' = s E - (g + m) I; R' = g I - m R",
        "L b s/(m (g + m) (s + m))",
    ),
    "vaccination at birth": (
        "S' = (1 - p) m - b S I - m S; I' = b S I - (g + m) I; R' = p m + g I - m R",
        "b (1 - p)/(g + m)",
    ),
    "leaky vaccine": (
        "S' = m - b S I - (m + f) S; V' = f S - s b V I - m V; I' = b (S + s V) I - g I",
        "b (m + s f)/(g (m + f))",
    ),
    "carriers": (
        "S' = m - b (I + k C) S - m S; I' = b (I + k C) S - g I; C' = g q I - h C;"
        "R' = g (1 - q) I + h C - m R",
        "b/g + b k q/h",
    ),
    "vertical": ("S' = m (1 - p I) - b S I - m S; I' = b S I + m p I - g I", "(b + m p)/g"),
    "reinfection": (
        "S' = -b S I; I' = b S I + s b R I - g I; R' = g I - s b R I; assume S + I + R = 1",
        "b/g",
    ),
    "two groups": (
        "S' = -S (a I + b J); I' = S (a I + b J) - I; U' = -U (c I + d J); J' = U (c I + d J) - J;"
        "S(0) = 1; U(0) = 1",
        "(a + d + sqrt((a - d)^2 + 4 b c))/2",
    ),
    "host and vector": (
        "S' = g I - a S W/H; I' = a S W/H - g I; U' = m M - c U I/H - m U; W' = c U I/H - m W",
        "sqrt(a c M/(H g m))",
    ),
    "fractions": ("x' = a y (1 - x) - r x; y' = c x (1 - y) - m y", "sqrt(a c/(r m))"),
    "virus": ("T' = l - d T - k T V; J' = k T V - a J; V' = p J - c V", "l k p/(d a c)"),
    "absorbed virus": (
        "T' = l - d T - k T V; J' = k T V - a J; V' = p J - c V - k T V",
        "l k p/(a (c d + k l))",
    ),
    "strains": ("S' = 1 - a S I - b S J - S; I' = a S I - g I; J' = b S J - h J", "max(a/g, b/h)"),
    "allee host": ("S' = r S (S/A - 1) (1 - S/K) - b S I; I' = b S I - a I; A = 1; K = 5", "b K/a"),
}


@pytest.mark.parametrize("backward", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_r0_comes_from_the_equations_in_any_order(kind, backward):
    text, expected = KINDS[kind]
    model = nc.parse("; ".join(text.split(";")[:: -1 if backward else 1]))
    point = {model.symbol(p): 0.2 + 0.07 * k for k, p in enumerate(sorted(model.parameters))}
    # Hosts that breed and never recover are also prey, and are analyzed only on request.
    found = (analyze_epidemic if kind == "allee host" else find_epidemic)(model)
    found = found.r0_formula.xreplace(point)
    assert float(found) == pytest.approx(float(model.formula(expected).xreplace(point)))


@pytest.mark.parametrize(
    "source",
    [
        *("competition", "predator-prey", "lorenz", "chemostat", "rosenzweig-macarthur"),
        *("brusselator", "harvesting", "mutualism", "food-chain"),
        "x' = a x - b x y; y' = b x y - d y",
        "x' = x (1 - x/K) - x y; y' = x y - d y",
        "x' = x (1 - x/K) - x y; y' = x y - d y - y z; z' = y z - m z",
        "S' = 1 - S - m S x/(a + S); x' = m S x/(a + S) - x",
        "S' = b C - a S E; E' = (b + c) C - a S E; C' = a S E - (b + c) C; P' = c C",
        "x' = x (y - z); y' = y (z - x); z' = z (x - y)",
    ],
)
def test_other_models_are_not_epidemics(source):
    assert find_epidemic(nc.load(source)) is None


def test_predation_is_pointed_out_unless_the_infected_are_named():
    model = nc.parse("x' = x (1 - x/K) - x y; y' = x y - d y")
    assert "consumer" in analyze_epidemic(model).notes[0]
    assert "consumer" not in " ".join(analyze_epidemic(model, infected="y").notes)


def groups(count, contact):
    forces = [" + ".join(f"{contact(i, j)} I{j}" for j in range(count)) for i in range(count)]
    return nc.parse(
        ";".join(
            f"S{i}' = -S{i} ({force}); I{i}' = S{i} ({force}) - I{i}; S{i}(0) = 1; I{i}(0) = 0"
            for i, force in enumerate(forces)
        )
    )


def test_a_full_matrix_of_contacts_gives_a_number():
    contacts = np.random.default_rng(1).integers(1, 9, (7, 7))
    values = {f"c{i}_{j}": int(c) for (i, j), c in np.ndenumerate(contacts)}
    found = analyze_epidemic(groups(7, "c{}_{}".format).with_values(values))
    assert found.evidence == "numerical"
    assert found.r0 == pytest.approx(np.linalg.eigvals(contacts).real.max())


def test_groups_that_mix_in_proportion_give_a_formula():
    model = groups(7, "a{} b{}".format)
    expected = model.formula(" + ".join(f"a{k} b{k}" for k in range(7)))
    assert analyze_epidemic(model).r0_formula == expected


@pytest.mark.parametrize("infected", ["Ex,In", " Ex, In,", ["Ex", "In"]])
def test_a_string_lists_names_and_not_letters(infected):
    model = nc.parse("S' = 1 - S - 2 S In; Ex' = 2 S In - Ex; In' = Ex - In")
    assert analyze_epidemic(model, infected=infected).infected == ("Ex", "In")


def test_sir_agrees_with_its_closed_forms():
    found = analyze_epidemic(nc.load("sir"), efficacy=0.8)

    def infected(s):
        return 1000 - s + 500 * math.log(s / 999)

    assert (found.r0, found.herd_immunity, found.coverage) == (2, 0.5, 0.625)
    assert found.peak.value == pytest.approx(infected(500), rel=1e-8)
    time = quad(lambda s: 2000 / (s * infected(s)), 500, 999, epsrel=1e-10)[0]
    assert found.peak.time == pytest.approx(time, rel=1e-7)
    final = -500 * lambertw(-1.998 * math.exp(-2)).real
    assert found.final == pytest.approx({"S": final, "I": 0, "R": 1000 - final}, rel=1e-7)
    numbers = found.model.require_values() | {sympy.Symbol("S0"): 999, sympy.Symbol("I0"): 1}
    assert float(found.working.relations.peak.xreplace(numbers)) == pytest.approx(infected(500))


def test_flattened_curves_are_those_of_lower_contact_rates():
    model = nc.load("seir")
    last = analyze_epidemic(model).flattened[-1]
    lower = analyze_epidemic(model.with_values(beta=str(0.6 * last.contact)))
    assert last.r0 == pytest.approx(lower.r0)
    assert last.peak.value == pytest.approx(lower.peak.value, rel=1e-7)


def test_an_endemic_level_is_not_a_peak():
    found = analyze_epidemic(nc.load("sis"))
    assert found.peak is None
    assert found.endemic
    assert found.final == pytest.approx({"S": 400, "I": 600})


def test_below_the_threshold_cases_only_fall():
    found = analyze_epidemic(nc.load("sir").with_values(b="0.2"))
    assert (found.peak.time, found.herd_immunity, found.flattened) == (0, 0, ())


def test_without_recovery_r0_is_infinite():
    found = analyze_epidemic(nc.load("si"))
    assert found.r0 == math.inf
    assert found.final == pytest.approx({"S": 0, "I": 1000})


def test_the_user_names_the_split():
    model = nc.parse(KINDS["virus"][0])
    found = analyze_epidemic(model, infected=["J", "V"], new_infections={"J": "k T V", "V": "p J"})
    assert sympy.simplify(found.r0_formula**2 - model.formula("l k p/(d a c)")) == 0


@pytest.mark.parametrize(
    "options",
    [
        {"infected": ["I"]},
        {"infected": ["Q"]},
        {"infected": []},
        {"efficacy": 90},
        {"new_infections": "E=beta S I"},
        {"new_infections": {"R": "I"}},
        {"new_infections": {"E": "-beta S I"}},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(nc.InputError):
        analyze_epidemic(nc.load("seir"), **options)
