"""Models from SymPy and from functions written for SciPy."""

import math
import random
from math import sqrt

import numpy as np
import pytest
import sympy

from nullcline.formats.language import parse
from nullcline.formats.python.expressions import from_sympy
from nullcline.formats.python.functions import from_function
from nullcline.model.errors import InputError


def test_sympy_rates_and_equations():
    x, r, s = sympy.symbols("x r s", positive=True)
    assert from_sympy({x: 0.1 * r * x}, values={r: 2}) == parse("x' = 0.1 r x; r = 2")
    y = sympy.Function("y")(s)
    model = from_sympy(sympy.Eq(r * y.diff(s, 2), -sympy.sin(y)), start={y: 1, y.diff(s): 0})
    assert model == parse("r d^2y/ds^2 = -sin(y); y(0) = 1; y'(0) = 0")


def test_sympy_refusals():
    t, x = sympy.Symbol("t"), sympy.Function("x")
    for rate, words in ((x(t - 1), "delay"), (sympy.erf(t), "erf"), (x(t).diff(t) ** 2, "solved")):
        with pytest.raises(InputError, match=words):
            from_sympy([sympy.Eq(x(t).diff(t), rate)])


def test_the_sign_of_a_symbol_is_assumed():
    x, a, b = sympy.symbols("x a b", real=True)
    c, d = sympy.Symbol("c", negative=True), sympy.Symbol("d", nonnegative=True)
    expected = parse("x' = a + b + c x + d; assume a real, b real, c < 0, d >= 0")
    assert from_sympy({x: a + b + c * x + d}) == expected


def test_rates_that_are_no_real_functions_are_refused():
    x = sympy.Symbol("x")
    partial = sympy.Piecewise((1, x > 0))
    for rate in (sympy.sin(sympy.oo * x), sympy.Limit(x, x, 0), sympy.Dummy("x"), partial):
        with pytest.raises(InputError):
            from_sympy({x: rate})
    with pytest.raises(InputError, match="x is not a parameter"):
        from_sympy({x: -x}, values={x: 1})


def test_a_function_made_inside_another():
    from math import exp

    def decay(u):
        return exp(-u)

    assert from_function(lambda t, y: [decay(y[0])], "x") == parse("x' = exp(-x)")


def saturating(u):
    return u / (1 + sqrt(u))


def epidemic(y, t, beta, gamma=1 / 3):
    s, i = y
    rates = np.zeros(2)
    rates[0] = -beta * (1 + np.cos(2 * math.pi * t)) * s * i
    rates[1] = -rates[0] - gamma * saturating(i) * math.exp(-t)
    return rates


def test_a_function_for_odeint():
    model = from_function(epidemic, "S, I", values={"beta": 2}, start={"S": 1})
    assert model == parse(
        "S' = -beta (1 + cos(2 pi t)) S I; I' = -S' - gamma I exp(-t)/(1 + sqrt(I))\n"
        "beta = 2; gamma = 1/3; S(0) = 1"
    )
    assert epidemic([1.0, 0.0], 0.0, 2.0).dtype == float


def test_a_function_with_branches_and_arrays():
    matrix = np.array([[0.0, 1.0], [-2.0, 0.5]])

    def function(t, y):
        push = 3 if 1 < t <= 2 else max(y[0], 0)
        return matrix @ np.tanh(y) + np.array([0, push]) + np.where(y > 1, y, 0)

    model = from_function(function, ["x", "v"])
    for t, x, v in [(0, 2, -1), (1.5, -1, 3), (3, -1, 0.5), (2, 0.5, 0.5)]:
        rates = [float(rate.subs({"t": t, "x": x, "v": v})) for rate in model.rates]
        assert rates == pytest.approx(function(t, np.array([x, v], dtype=float)))


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda a, b: b, "time_first"),
        (lambda t, y: [1, 2], "2 rates for 1 states"),
        (lambda t, y: [float(y[0])], "at line"),
        (lambda t, y: y * random.random(), "noise"),
    ],
)
def test_function_refusals(function, words):
    with pytest.raises(InputError, match=words):
        from_function(function, "x")
