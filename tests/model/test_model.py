import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy
from sympy import Rational

from nullcline.formats.language import parse
from nullcline.formats.writing import save
from nullcline.library import load
from nullcline.model.errors import InputError
from nullcline.model.model import Model

S, I, N, b, g, x, t = sympy.symbols("S I N b g x t")  # noqa: E741
SIR = parse(
    "S' = -b S I/N; I' = b S I/N - g I; b = R0 g; R0 = 2; g = 1/4; N = 100\n"
    "S(0) = N - I(0); I(0) = 1; f(u) = u^2; assume g < 1; label S: susceptibles"
)


def test_survives_pickling_and_does_not_change():
    copy = pickle.loads(pickle.dumps(SIR))
    assert copy == SIR != SIR.with_values(N=5)
    assert hash(copy) == hash(SIR)
    assert copy.formula("f(S)") == S**2
    with pytest.raises(TypeError):
        SIR.values["N"] = 5
    with pytest.raises(AttributeError):
        SIR.title = "other"


@pytest.mark.parametrize(
    "tenth",
    [
        0.1,
        "0.1",
        "1/10",
        Fraction(1, 10),
        Decimal("0.1"),
        np.float32(0.1),
        np.float64(0.1),
        sympy.Float(0.1),
    ],
)
def test_values_are_exact(tenth):
    assert SIR.with_values(g=tenth).values["g"] == Rational(1, 10)


@pytest.mark.parametrize("typed", ["β₁₂", "beta12", "beta_12", r"\beta_{12}"])
def test_plain_spellings(typed):
    assert parse("x' = β₁₂").with_values({typed: np.int64(3)}).values == {"β₁₂": 3}


def test_a_value_replaces_a_definition():
    model = SIR.with_values(b=3)
    assert (SIR.parameters, model.parameters) == (("N", "g", "R0"), ("b", "N", "g"))
    assert model.valued_rates[0] == -3 * S * I / 100
    assert [equation.name for equation in model.equations] == ["S", "I", "f"]


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"R0x": 1}, "Did you mean R0"),
        ({"S": 1}, "--start"),
        ({"g": 2}, "g < 1 fails for g = 2"),
        ({"g": "N"}, "needs a number"),
        ({"g": "0,5"}, "0.5"),
        ({"g": ""}, "empty"),
        ({"g": float("nan")}, "finite"),
        ({"g": 1j}, "real"),
        ({"N": 10**400}, "limit"),
    ],
)
def test_values_that_are_refused(values, words):
    with pytest.raises(InputError, match=words):
        SIR.with_values(values)


def test_missing_values_are_named():
    model = SIR.without_values(["R0", "N"])
    assert model.missing == ("N", "R0")
    assert SIR.without_values().values == {}
    with pytest.raises(InputError, match=r"(?s)N and R0 have no value.*--set N=1,R0=1"):
        model.require_values()


def test_a_negative_value_leaves_a_real_parameter():
    assert parse("x' = a + b; a = -1; b = 1").without_values().real_names == {"a"}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x' = x/K; K = 0", "With K = 0, the rate of x is undefined"),
        ("x' = 1/(1 + 1/K); K = 0", "undefined"),
        ("x' = sqrt(a) x; a = -2", "not a real number"),
        ("x' = log(a); a = -2", "not a real number"),
        ("x' = a^b; a = 99; b = 999999999", "limit"),
    ],
)
def test_values_that_break_a_rate(text, words):
    with pytest.raises(InputError, match=words):
        _ = parse(text).valued_rates


def test_a_branch_that_is_never_taken_may_be_undefined():
    assert parse("x' = if(K > 0, x/K, 1); K = 0").valued_rates == (1,)


def test_a_long_decimal_exponent_stays_exact():
    (rate,) = parse("x' = (a x)^b; a = 123.456; b = 0.7654321").valued_rates
    assert float(rate.subs(x, 1)) == pytest.approx(123.456**0.7654321, rel=1e-14)


def test_a_new_start_reaches_the_formulas_that_use_it():
    assert SIR.with_start({"I": "N/10"}).start == {"S": 9 * N / 10, "I": N / 10}
    assert parse("x' = x(0); x(0) = 1").with_start({"x": 0.5}).rates == (Rational(1, 2),)


@pytest.mark.parametrize("start", [{"R": 1}, {"S": "I"}, {"S": "unknown"}, {"I": "S(0)"}])
def test_starts_that_are_refused(start):
    with pytest.raises(InputError):
        SIR.with_start(start)


def test_views():
    model = SIR.with_view({"S": "-0.5..N", "t": (0, 1.5)})
    assert model.views == {"S": (Rational(-1, 2), 100), "t": (0, Rational(3, 2))}
    for view in ({"S": "2"}, {"S": "2..1"}, {"S": "0..I"}, {"S": 3}, {"N": "0..1"}):
        with pytest.raises(InputError):
            SIR.with_view(view)


def test_formulas_and_conditions():
    assert SIR.formula("b/g + SI") == sympy.Symbol("R0") + S * I
    assert SIR.formula("S'") == SIR.rates[0]
    assert SIR.condition("I < 1 and t > 10") == (I < 1) & (t > 10)
    assert (SIR.label("S"), SIR.label("I")) == ("susceptibles", "I")
    with pytest.raises(InputError, match="nothing named R"):
        SIR.formula("S + R")
    with pytest.raises(InputError, match="condition is needed"):
        SIR.condition("S")


def test_from_rates():
    positive = sympy.Symbol("b", positive=True)
    model = Model.from_rates(
        {"x": positive * x * (1 - 0.5 * x)}, values={"b": 2}, start={"x": 0.1}, assumptions=[b < 3]
    )
    assert model == parse("x' = b x (1 - x/2); b = 2; x(0) = 0.1; assume b < 3")
    assert model.equations[0].pretty == "x' = b x (1 − x/2)"


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: SIR.with_start([99, 1]), "dictionary"),
        (lambda: SIR.with_view("S=0..1"), "dictionary"),
        (lambda: SIR.with_values("g=1"), "dictionary"),
        (lambda: SIR.formula(S + I), "text"),
        (lambda: parse(b"x' = 1"), "text"),
        (lambda: load(SIR), "path"),
        (lambda: save("m.model", SIR), "model first"),
    ],
)
def test_arguments_of_the_wrong_kind_are_explained(call, advice):
    with pytest.raises(InputError, match=advice):
        call()
