import pytest
import sympy

from nullcline.formats.language import parse, write
from nullcline.model.errors import InputError
from nullcline.model.model import Model

x, y, e, xy = sympy.symbols("x y e xy")


@pytest.mark.parametrize(
    "text",
    [
        "# A title\nm x'' + c x' + k x = 0; x'(0) = 1; label x': speed; view x' = -1..1",
        "d²N₁/dτ² = -ρ N₁ + t; ρ = 2 pi",
        "S' = -f(S) I/N; I' = -S'; N = S + I; f(u) = u/(1 + u); S(0) = 1 - I(0); I(0) = 1e-19",
        "x' = if(t > 1 and not x < 0, a, b); assume 0 < a < b; assume x real",
        'x\' = e x + e^x; label x: "a; b, c = ""d"" # e"',
    ],
)
def test_reads_back(text):
    model = parse(text)
    assert parse(write(model)) == model


def test_keeps_the_form_that_was_typed():
    assert write(parse("N' = r N(1 - N/K); K = 4/3")) == "N' = r*N*(1 - N/K)\n\nK = 4/3\n"


def test_follows_changes():
    model = parse("x' = b e - e^x; b = 2 a; x(0) = 1").with_values(b=3, e=2).with_start({"x": 5})
    assert parse(write(model)) == model


def test_declares_parameters_that_would_be_misread():
    rates = {"x": xy * e**2 + sympy.Symbol("pi") * sympy.pi, "y": sympy.Symbol("bx")}
    assert parse(write(Model.from_rates(rates))).rates == tuple(rates.values())


def test_states_with_primes():
    model = Model.from_rates({"y": sympy.Symbol("y'"), "y'": -y}, time="s")
    assert parse(write(model)) == model


def test_refuses_a_name_that_cannot_be_typed():
    with pytest.raises(InputError, match="a b cannot be a name"):
        write(Model.from_rates({"a b": 1}))
