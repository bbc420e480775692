"""Saving a model and reading it back changes nothing, and no input breaks a reader."""

import random
import re

import pytest
import sympy

from nullcline.formats.reading import parse
from nullcline.formats.writing import save
from nullcline.library import load
from nullcline.model.errors import InputError
from nullcline.model.formulas.functions import TRIGONOMETRIC

libsbml = pytest.importorskip("libsbml")

SUFFIXES = (".model", ".ode", ".xml", ".tex")
AWKWARD = """\
# Awkward <names> & forms
y'' + a y' + sin(y) = f(t, y) + if(0 < t <= 2 and not y != 1 or y = 3, 2^3^0.5, -1) + N
dS/dt = -β₁₂ S s + S*(t - 1) + 2^(S/2e-3/1000) + abs(S abs(s - 1)) + e^1
s' = -S' + T averyverylongname + averyverylongname2 + x1 - x_1 + Räuber S(0) + pi
f(u, v) = u v/(1 + a)
N = S + s + R0
R0 = a/T
a = 4/3, β₁₂ = 1/10007, T = 2 pi, averyverylongname = -1, averyverylongname2 = 2e-9
x1 = 1, x_1 = 3, Räuber = 2, S(0) = T - s(0), s(0) = 1, y(0) = 0.5, y'(0) = 1
assume a < 2
assume y real
"""
FORMS = [
    *("({} + {})", "({} - {})", "{}*{}", "{}/(2 + ({})^2)", "(-{})", "({})^2", "2^(sin({}))"),
    *("max({}, {}, 0.5)", "mod({}, 1.5)", "mod({}, -a)", "atan2({}, {} - 0.7)", "ceil({} + 0.01)"),
    *("sign({})", "heaviside({})", "abs({})", "if(x < a or not t >= 1, {}, {})", "exp(cos({}))"),
    *("log(2 + abs({}), 3)", "log10(2 + abs({}))", "log2(2 + x^2)", "sqrt(1 + abs({}))"),
]


def saved(model, folder, suffix):
    save(model, folder / f"m{suffix}")
    return load(folder / f"m{suffix}")


def numbers(model):
    """The start, and the rates at one point."""
    point = {state: 0.3 + 0.2 * index for index, state in enumerate(model.variables)}
    point[model.symbol(model.time)] = 0.9
    start = [value.subs(model.require_values()) for value in model.start.values()]
    return [float(value) for value in (*start, *(r.subs(point) for r in model.valued_rates))]


def formula(chance, depth):
    if not depth:
        return chance.choice(["x", "y", "a", "t", "3", "0.25", "2e-3", "pi"])
    return re.sub("{}", lambda _: formula(chance, depth - 1), chance.choice(FORMS))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_awkward_names_and_forms(tmp_path, suffix):
    model = parse(AWKWARD)
    back = saved(model, tmp_path, suffix)
    assert numbers(back) == pytest.approx(numbers(model), rel=1e-12)
    assert back.title == model.title
    assert back.values["a"] == sympy.Rational(4, 3)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("name", ["lorenz", "sir", "rosenzweig-macarthur"])
def test_catalog_models_come_back_exactly(tmp_path, name, suffix):
    model = load(name)
    back = saved(model, tmp_path, suffix)
    assert (back.states, back.rates, back.values) == (model.states, model.rates, model.values)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_every_circular_and_hyperbolic_function(tmp_path, suffix):
    large = ("asec", "acsc", "acosh", "acoth")
    names = [*TRIGONOMETRIC, *(f"a{name}" for name in TRIGONOMETRIC)]
    model = parse("x' = " + " + ".join(f"{f}(x + {int(f in large)})" for f in names) + "; x(0) = 1")
    assert numbers(saved(model, tmp_path, suffix)) == pytest.approx(numbers(model), rel=1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_random_formulas(tmp_path, seed):
    chance = random.Random(seed)
    model = parse(f"x' = {formula(chance, 3)}; y' = {formula(chance, 2)}; a = 0.7; x(0) = y(0) = 1")
    for suffix in SUFFIXES:
        assert numbers(saved(model, tmp_path, suffix)) == pytest.approx(numbers(model), rel=1e-9)


def test_written_sbml_is_valid(tmp_path):
    save(parse(AWKWARD + "z' = k mod(z, 2) + 1e-30"), tmp_path / "m.sbml")
    document = libsbml.readSBMLFromFile(str(tmp_path / "m.sbml"))
    document.checkConsistency()
    errors = map(document.getError, range(document.getNumErrors()))
    assert [error.getMessage() for error in errors if error.isError() or error.isFatal()] == []


SAMPLES = {
    "m.model": "x' = r x (1 - x/K) - f(x); y'' = -sin y\nf(u) = if(u > 1, u^2, 0)\nr = 2, x(0) = 1",
    "m.tex": r"\begin{align} \frac{dN_1}{dt} &= r\hat{N}_1 \left(1 - \sqrt[3]{y}\right) = f(y), \\"
    r" \dot y &= \begin{cases} e^{-t} & y < 1 \\ 0 & \text{else} \end{cases} \end{align} $r > 0$",
    "maple": "f := u -> u^2: dsolve({diff(x(t), t$2) = -f(x(t))/a[1], D(x)(0) = 1}, t = 0..2);",
    "mathematica": "f[u_] := Log[2, u]; NDSolve[{x'[t] == a f[x[t]], x[0]==1} /. a->2, {t, 0, 1}]",
    "m.ode": "x[1..2]'=-f(x[j])*a+sum(0,1)of(shift(x1,i'))\nf(u)=if(u<1)then(u^2)else(b)\n!b=a/2\n"
    "par a=1\ninit x1=2\naux q=t\nset s {a=2}\n@ total=5,xp=x1,xhi=2\ndone",
    "m.xml": None,
}


def mutated(text, chance):
    pieces = re.findall(r"\s*<[^<>]*>|[^<]+" if "<sbml" in text else r"\\?[A-Za-z]+|(?s:.)", text)
    for _ in range(chance.randint(1, 3)):
        index = chance.randrange(len(pieces))
        other = chance.choice([*pieces, *"0()[]{}'^_=,\n\\$²é"])
        pieces[index] = chance.choice(["", other, pieces[index] + other])
    return "".join(pieces)


@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_text_gives_a_model_or_a_located_error(tmp_path, name):
    save(parse("x' = if(x < 1, -a x, log(t)); b = a^2; a = 2; x(0) = b"), tmp_path / "m.xml")
    sample = SAMPLES[name] or (tmp_path / name).read_text("utf-8")
    parse(sample, name)
    chance = random.Random(name)
    for _ in range(150):
        text = mutated(sample, chance)
        try:
            parse(text, name)
        except InputError as error:
            assert error.place or "no differential equation" in error.problem, text


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("m.ode", "x'=" + "(" * 5000 + "x" + ")" * 5000),
        ("m.ode", "x'=x" + "^x" * 5000),
        ("m.ode", "x'=9^(9^9)"),
        ("m.tex", r"\dot x = " + r"\sqrt{" * 500 + "x" + "}" * 500),
        ("m.tex", r"\hat{" * 2000 + "x" + "}" * 2000 + "' = 1"),
        ("", "x'[t] == " + "-(" * 5000 + "1" + ")" * 5000),
        ("m.xml", "<sbml>" + "<a>" * 5000),
        ("", "x' = ceil(0.5^1e-300)"),
        ("", "x' = floor((1 + 1e-300)^0.001)"),
    ],
    ids=range(9),
)
def test_extreme_input_is_refused_by_a_limit(name, text):
    with pytest.raises(InputError, match="limit"):
        parse(text, name)


def test_a_change_of_units_prints_as_it_was_written():
    for rate in ("S/1000", "0.001*S"):
        model = parse(f"S' = {rate}")
        assert model.text(model.rates[0]) == rate


def test_a_parameter_that_looks_like_a_product_of_arguments(tmp_path):
    model = parse("f := (u, v) -> uv + u: diff(x(t), t) = f(x(t), 1);")
    assert saved(model, tmp_path, ".model").rates == model.rates


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("title", ['The "slow" one "here"', "diff(x(t), t)", "x'[t] == 1", "5%"])
def test_titles_come_back_whatever_they_look_like(tmp_path, title, suffix):
    assert saved(parse(f"# {title}\nx' = -x"), tmp_path, suffix).title == title


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_states_that_look_like_differentials(tmp_path, suffix):
    model = parse("ddx/dz = -dx; ddN/dz = dx - dN")
    back = saved(model, tmp_path, suffix)
    assert (back.states, back.rates) == (("dx", "dN"), model.rates)


def test_saving_as_latex_reports_names_that_read_back_as_others(tmp_path):
    model = parse("N1' = Alpha N1 + β₁₂ + 兔 + Räuber; Alpha = 2, β₁₂ = 3, 兔 = 4, Räuber = 5")
    changed = save(model, tmp_path / "m.tex")
    assert changed == {"Alpha": "A", "兔": "u5154"}
    back = load(tmp_path / "m.tex")
    assert back.with_values({changed.get(n, n): v for n, v in model.values.items()}) == back


@pytest.mark.parametrize("suffix", [".model", ".tex"])
@pytest.mark.parametrize(
    "text",
    [
        "x' = -x; f(u) = true u; true = 1",
        "x' = true - false x; true = false = 1",
        "xa' = x_a - xa; x_a = 1",
        "x' = e(x) + exp(-x); e(u) = u^2",
    ],
)
def test_names_that_could_be_read_as_others(tmp_path, text, suffix):
    model = parse(text).without_values()
    names = save(model, tmp_path / f"m{suffix}")
    renamed = {sympy.Symbol(old): sympy.Symbol(new) for old, new in names.items()}
    assert load(tmp_path / f"m{suffix}").rates[0] == model.rates[0].xreplace(renamed)
