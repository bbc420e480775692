import pytest
import sympy

from nullcline.formats.language import parse
from nullcline.model.calculus import derivative, jacobian

x, y, n = sympy.symbols("x y n")


@pytest.mark.parametrize(
    "formula",
    [
        "x^3 y - x/(1 + x y)",
        "x^x + y^x + sqrt(x)",
        "exp(-x^2) sin(x y) + atan2(x, y) + acosh(1 + x) + sech(x)",
        "abs(x^2 - 1) + abs(exp(x) - y)",
        "x sign(x - 1) + x floor(x) + x ceil(x) + x heaviside(x - 1)",
        "mod(x^2, 1) + mod(5, x)",
        "min(x, x^2, y) + max(1, 2x, x^3)",
        "if(x < 1, x^2, log(x))",
    ],
)
@pytest.mark.parametrize("at", ["0.37", "1.73"])
def test_against_central_differences(formula, at):
    rate = parse(f"x' = {formula}").rates[0]
    point, step, other = sympy.Rational(at), sympy.Rational(1, 10**8), sympy.Rational(13, 10)
    ahead, behind = (rate.subs({x: point + h, y: other}).evalf(30) for h in (step, -step))
    slope = derivative(rate, x).subs({x: point, y: other})
    assert float(slope) == pytest.approx(float((ahead - behind) / (2 * step)), rel=1e-10)


def test_a_symbolic_power_has_a_slope_at_zero():
    assert derivative(x**n, x).subs(n, 2).subs(x, 0) == 0


def test_jacobian():
    matrix = jacobian([x * y, x**2, sympy.S.One], [x, y])
    assert isinstance(matrix, sympy.ImmutableMatrix)
    assert matrix.tolist() == [[y, x], [2 * x, 0], [0, 0]]
