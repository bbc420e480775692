"""Maple and Mathematica systems mean what the same equations mean when typed."""

import pytest

from nullcline.formats import language
from nullcline.formats.reading import parse
from nullcline.model.errors import InputError

SAME = [
    (
        """> restart; with(DEtools):
        a := 2: f := (u, v) -> u*v/(1 + u);  # feeding
        eq1 := diff(x(t), t) = a*x(t) - f(x(t), y(t));
        eq2 := diff(y(t), t$2) = -sin(y(t))
           + piecewise(t < 1, 1)*exp(-t);
        ics := x(0) = 1, y(0) = 0, D(y)(0) = Pi/2;
        sol := dsolve({eq1, eq2, ics}, numeric, method = rkf45);""",
        "x' = a x - x y/(1 + x); y'' = -sin(y) + if(t < 1, 1, 0) exp(-t)\n"
        "a = 2; x(0) = 1; y(0) = 0; y'(0) = pi/2",
    ),
    (
        "DEplot([D(N[1])(s) = -r[1]*N[1](s)^2], [N[1](s)], s = 0..5, [[N[1](0) = 1]], color=red);",
        "dN_1/ds = -r_1 N_1^2; N_1(0) = 1; view s = 0..5",
    ),
    (
        r"""(* an epidemic *)
        \[Beta] = 0.3; n = 1*^3;
        f[u_] := Log[2, u]
        sol = NDSolve[{s'[t] == -\[Beta] s[t] i[t]/n, i'[t] == 1/2 g f[i[t]] E^-t,
            s[0] == n - 1, i[0] == 1} /. {g -> 0.1}, {s, i}, {t, 0, 100}]
        Plot[Evaluate[s[t] /. sol], {t, 0, 100}]""",
        "s' = -beta s i/n; i' = g log(i, 2) exp(-t)/2\n"
        "beta = 0.3; n = 1000; g = 0.1; s(0) = n - 1; i(0) = 1; view t = 0..100",
    ),
    (
        "m x''[t] + ArcTan[1, x[t]] == Piecewise[{{1, t < 2}}] && x[0] == x'[0] == 0",
        "m x'' + atan2(x, 1) = if(t < 2, 1, 0); x(0) = 0; x'(0) = 0",
    ),
    ("diff(x(t), t) = 2*arccot(-1);", "x' = 3 pi/2"),
    ("x'[t] == Sin[30 Degree]", "x' = 1/2"),
    ("D[y[x], {x, 2}] == -a (1 - y[x])", "d^2y/dx^2 = -a (1 - y)"),
]


@pytest.mark.parametrize(("text", "typed"), SAME)
def test_reading(text, typed):
    assert parse(text) == language.parse(typed)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x'[t] == -x[t - 1]", "delays"),
        ("NDSolve[{y'[t] == -1, WhenEvent[y[t] == 0, y[t] -> 1]}, y, {t, 0, 1}]", "WhenEvent"),
        ("{x'[t] == y[t], x[t]^2 + y[t]^2 == 1}", "algebraic"),
        ("{x'[t] == 1, x[2] == 0}", "time 0"),
        ("diff(x(t), t) = r(1 - x(t))", "not a state or a known function"),
        ("diff(x(t), t) = 2 x(t)", r"needs \*"),
        ("diff(u(x, t), t) = 1", "partial"),
        ("dsolve({diff(x(t), t) = 1}, numeric, events = [[x(t) - 1, halt]])", "events"),
    ],
)
def test_refusals_name_the_cause_and_the_line(text, words):
    with pytest.raises(InputError, match=words) as caught:
        parse(f"\n{text}")
    assert caught.value.place.line == 2
