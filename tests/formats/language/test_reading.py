"""What people type, against formulas built by hand in SymPy."""

import math

import pytest
import sympy
from sympy import Rational, Symbol, exp, pi, sin

from nullcline.formats.language import parse

a, b, c, e, k, m, r, t, x, y = sympy.symbols("a b c e k m r t x y")
S, I, N = sympy.symbols("S I N")  # noqa: E741
velocity = Symbol("x'")


@pytest.mark.parametrize(
    "text",
    [
        "x' = 3x - 2x^2 - xy; y' = 2y - y^2 - xy",
        "dx/dt = x (3 - 2 x - y)\ndy/dt = y[2 - y - x]",
        "x'(t) = 3 x(t) - 2 x(t)^2 - x(t) y(t), y'(t) = 2y(t) - y(t)**2 - x(t)*y(t)",
        "x′ = 3x − 2x² − x·y\r\ny’ = 2y – y² − x×y\r\n",
        "ẋ = x{3 - 2x - y}\ry\u0307 = y(2\u00a0- y - x)",
        "𝑥′ = 3𝑥 − 2𝑥² − 𝑥𝑦; 𝑦′ ＝ 𝑦（2 − 𝑦 − 𝑥）",
        "d/dt x = x g(x, y)\nd[y]/dt = y (2 - total)\ntotal = x + y\ng(y, x) = 3 - 2y - x",
        "# Rabbits\n\nx' = 3x - 2x^2 -  # crowding\n  xy\ny' =\n y*(2 - y\n - x)\n",
    ],
)
def test_one_model_in_many_hands(text):
    model = parse(text)
    assert model.states == ("x", "y")
    assert [rate.expand() for rate in model.rates] == [
        3 * x - 2 * x**2 - x * y,
        2 * y - y**2 - x * y,
    ]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("-x^2", -(x**2)),
        ("2^3^2", 512),
        ("2^-x^2", 2 ** -(x**2)),
        ("a/b/c", a / (b * c)),
        ("a/b*c", a * c / b),
        ("a - -x * -2", a - 2 * x),
        ("xy^2", x * y**2),
        ("x^2y", x**2 * y),
        ("r(1 - x)", r * (1 - x)),
        ("x (t - 1)", x * (t - 1)),
        ("2e-3x + 3. + .5", x / 500 + Rational(7, 2)),
        ("10⁻³x + ½", x / 1000 + Rational(1, 2)),
        ("e^x + e x", exp(x) + e * x),
        ("2πx + xe^t", 2 * pi * x + x * exp(t)),
        ("sin x cos x + sin^2(y) + sin 2x", sin(x) * sympy.cos(x) + sin(y) ** 2 + sin(2 * x)),
        ("|x - 1| + √y", abs(x - 1) + sympy.sqrt(y)),
        ("ln(x) + log(8, 2) + log10(100)", sympy.log(x) + 5),
        ("abs(x exp(y))", abs(x) * exp(y)),
        ("arctan(x) + asinh(y)", sympy.atan(x) + sympy.asinh(y)),
        ("heaviside(0) + mod(-1, 3) + ceil(0.5) + max(1, 2, 3)", 7),
        (
            "if(0 < x <= 1 or not y > 0, a, b)",
            sympy.Piecewise((a, (x > 0) & (x <= 1) | (y <= 0)), (b, True)),
        ),
        ("floor(-pi) + ceil(sqrt(2)) + floor(log(8)/log(2)) + ceil(-3)", -2),
        ("beta + eta + xi", Symbol("beta") + Symbol("eta") + Symbol("xi")),
    ],
)
def test_formulas(formula, expected):
    rate = parse(f"x' = {formula}; y' = 0").rates[0]
    assert rate == expected or sympy.simplify(rate - expected) == 0


@pytest.mark.parametrize(
    "text",
    [
        "m x'' + c x' + k x = 0",
        "m d^2x/dt^2 = -c dx/dt - k x",
        "d²x/dt² + (c/m) x'(t) + (k/m) x(t) = 0",
        "0 = mẍ + cẋ + kx; assume k > 0",
        "m x″ + cx' + kx = 0; c = 1; k = 2",
    ],
)
def test_second_order_equations(text):
    model = parse(text + "\nx'(0) = 1")
    assert model.states == ("x", "x'")
    assert model.start == {"x'": 1}
    assert model.rates[0] == velocity
    assert (m * model.rates[1]).expand() == -c * velocity - k * x


@pytest.mark.parametrize("last", ["R' = -S' - I'", "S' + I' + R' = 0"])
def test_a_rate_from_other_rates(last):
    assert parse(f"S' = -b S I; I' = b S I - c I; {last}").rates[2] == c * I


def test_a_coefficient_named_d():
    model = parse("d dx/dt = -x")
    assert (model.states, model.rates) == (("x",), (-x / Symbol("d"),))


def test_time_by_another_name():
    model = parse("dN₁/dτ = ρ N₁ - t τ")
    assert (model.time, model.states, model.parameters) == ("τ", ("N₁",), ("ρ", "t"))
    assert not model.autonomous


def test_names_that_sympy_reserves_are_plain():
    model = parse("S' = lambda - beta S I; I' = E N - gamma")
    assert model.parameters == ("lambda", "beta", "E", "N", "gamma")
    assert all(rate.atoms(sympy.NumberSymbol, sympy.Function) == set() for rate in model.rates)


def test_e_and_pi_give_way_to_the_model():
    assert parse("x' = pi - e^x; pi = 6; e = 2").valued_rates == (6 - 2**x,)
    assert parse("x' = pi; assume 0 < pi < 1").parameters == ("pi",)
    assert parse("x' = pi; assume x < pi").rates == (pi,)


def test_words_split_only_when_undeclared_and_say_so():
    assert parse("x' = rx; assume r > 0").notes == ("rx is read as r*x",)
    assert parse("x' = xy; y' = 0; xy = 3").valued_rates == (3, 0)
    assert parse("x' = beta; b = 1; e = 1; a = 1").parameters == ("beta",)
    assert parse("x' = a b; assume ab < 1").assumptions == (a * b < 1,)


def test_values_definitions_and_starts():
    model = parse(
        "S' = -b S I/N(t); I' = b S I/N - gamma I\n"
        "N(t) = S + I; R0 = b/gamma; b = gamma = 0.1; I(0) = i0; S(0) = 10 - I(0)"
    )
    assert model.parameters == ("b", "gamma", "i0")
    assert model.values == {"b": Rational(1, 10), "gamma": Rational(1, 10)}
    assert model.definitions == {"N": S + I, "R0": b / Symbol("gamma")}
    assert model.start == {"S": 10 - Symbol("i0"), "I": Symbol("i0")}


def test_an_argument_captures_no_other_name():
    model = parse("x' = f(2); f(x) = x + g(1) + N; g(u) = u x; N = x^2")
    assert model.rates == (2 + x + x**2,)


def test_a_function_of_time_can_be_shifted():
    assert parse("x' = pulse(t - 5); pulse(t) = exp(-t^2)").rates == (exp(-((t - 5) ** 2)),)


def test_assumptions_labels_and_views():
    model = parse(
        "# Hares & lynx\nx' = a x - K; K = 3\nassume 0 < a < 1, x >= 0\nassume x real\n"
        "label x: hares, in <b>thousands</b>, label t: years # note\nview x = -1..2K, t = 0..1.5"
    )
    assert model.title == "Hares & lynx"
    assert {relation.canonical for relation in model.assumptions} == {a > 0, a < 1, x >= 0}
    assert model.real_names == {"x"}
    assert model.labels == {"x": "hares, in <b>thousands</b>", "t": "years"}
    assert model.views == {"x": (-1, 6), "t": (0, Rational(3, 2))}


def test_a_start_written_as_a_value_is_noted():
    assert "x(0)" in parse("x' = -x; x0 = 2").notes[0]


def test_a_megabyte_is_read():
    assert parse("x' = -x\n" + ("# " + "remark " * 14 + "\n") * 10_500).rates == (-x,)


def test_hyperbolic_functions_deep_inside_one_another():
    (rate,) = parse("x' = " + "tanh(x + sin(" * 20 + "x" + "))" * 20).rates
    expected = 0.3
    for _ in range(20):
        expected = math.tanh(0.3 + math.sin(expected))
    assert sympy.lambdify(x, rate, "math")(0.3) == pytest.approx(expected)


def test_large_constants_are_rounded_exactly():
    whole = sum(Rational(300**n, math.factorial(n)) for n in range(1200)) // 1
    assert parse("x' = floor(exp(300)); y' = ceil(-exp(300))").rates == (whole, -whole)
    assert parse("x' = mod(exp(300), 1)").rates == (exp(300) - whole,)
    assert parse("x' = floor(exp(-900)); y' = floor(3 - exp(-900))").rates == (0, 2)


def test_a_title_has_plain_spaces():
    assert parse("# Hares\xa0and \tlynx\nx' = 1").title == "Hares and lynx"


def test_a_name_that_is_only_assumed_real_gets_a_note():
    model = parse("x'' = -a x; assume X real, x real, x' real, a real")
    assert model.notes == ("X is assumed real, but no formula holds it",)
