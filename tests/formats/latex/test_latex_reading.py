"""Pasted LaTeX means what the same equations mean when typed."""

import pytest

from nullcline.formats import language
from nullcline.formats.reading import parse
from nullcline.model.errors import InputError

SAME = [
    (
        r"$$\begin{cases} \dot N = aN - bNP = f(N, P), \\ \dot{P} = cNP - dP. \end{cases}$$",
        "N' = a N - b N P; P' = c N P - d P",
    ),
    (
        r"""\begin{align*}
        \frac{\mathrm{d}S}{\mathrm{d}t} &= \Lambda - \beta\frac{SI}{N}, \label{eq:s} \\[2mm]
        I'(t) &= \beta S(t)I(t)/N
            - \gamma I \nonumber \\ % recovery
            &\quad - dI \tag{2} \\
        N &= S + I.
        \end{align*}
        beta = 0.3, gamma = 1/4
        S(0) = 1""",
        "S' = Lambda - beta S I/N; I' = beta S I/N - gamma I - d I; N = S + I\n"
        "beta = 0.3; gamma = 1/4; S(0) = 1",
    ),
    (
        r"\left\{\begin{array}{rcl} \dot x_1 &=& x_2 \\ \dot{x}_2 &=& -\omega^2_0 \sin x_1"
        r" + A\cos\omega t \end{array}\right. \qquad (3.1)",
        "x_1' = x_2; x_2' = -omega_0^2 sin(x_1) + A cos(omega t)",
    ),
    (
        r"Take $m\ddot{x} + kx = e^{-\lambda t}$, where $x$ starts at $x(0)=1$ and $m, k > 0$.",
        "m x'' + k x = exp(-lambda t); x(0) = 1; assume m > 0, k > 0",
    ),
    (
        r"\frac{d[ES]}{dt} = k_1[E][S] - (k_{-1} + k_\text{cat})[ES]",
        "ES' = k_1 E S - (k_minus1 + k_cat) ES",
    ),
    (
        r"\frac{dn}{d\tau} = \tilde{T}n^* - \sqrt[3]{n} + \left|n\right| + \tfrac12 \cdot 10^{-3}",
        "dn/dtau = T_tilde n_star - n^(1/3) + abs(n) + 0.0005",
    ),
    (
        r"\dot x = \begin{cases} ax & \text{if } x < 1, \\ 0 & x \geq 1. \end{cases}",
        "x' = if(x < 1, a x, 0)",
    ),
    (
        "{dx \\over dt} = f(x) - y \\quad\\text{and}\\quad y^{\\prime} = x\nf(u) = \\ln(u)",
        "x' = f(x) - y; y' = x; f(u) = log(u)",
    ),
    (
        r"S' = \text{In} - \text{Out} = -SI & \text{as they fall ill} \\ I' = SI \\ S + I = 1",
        "S' = -S I; I' = S I; assume S + I = 1",
    ),
]


@pytest.mark.parametrize(("latex", "typed"), SAME)
def test_reading(latex, typed):
    assert parse(latex) == language.parse(typed)


def test_values_take_the_plain_spelling():
    assert parse(r"\dot x = \beta_{12} x").with_values(beta12=2).values == {"beta_12": 2}


def test_a_backslash_in_a_comment_or_a_label_is_not_latex():
    assert parse("prey' = -prey # \\alpha\nlabel prey: in $").states == ("prey",)


@pytest.mark.parametrize(
    ("latex", "words"),
    [
        (r"\dot N = rN (t - \tau)", "delay"),
        (r"\frac{\partial u}{\partial t} = u", "partial"),
        (r"\frac{du}{dt} = f(u, v)", "no function f"),
        (r"\dot{\mathbf{w}} = A \mathbf{w}", "one symbol"),
        (r"x_{n+1} = \lambda x_n", "maps"),
        (r"\dot x = \sum_j a_j", "every term"),
        (r"\begin{cases} x' = 1 \end{cases} \Rightarrow \begin{cases} y' = 0 \end{cases}", "Right"),
        (r"\dot x = 1 \quad \text{if } x < 0", "condition"),
        (r"\dot x = \mymacro", "mymacro"),
        (r"\dot x = \frac{1}{x", "never closed"),
        (r"prey' = \alpha prey", "letters multiply"),
        (r"\frac{dSI}{dt} = 1", "one state"),
        (r"\dot x = -\sin\theta \, x", "two ways"),
        (r"\dot x = a/bx", "two ways"),
        (r"\dot x = y \\ 0 = x - y^2", "left side"),
    ],
)
def test_refusals_name_what_is_in_the_way(latex, words):
    with pytest.raises(InputError, match=words) as caught:
        parse(f"\n{latex}")
    assert caught.value.place.line == 2


def test_comments_and_prose_do_not_change_the_format():
    expected = language.parse("x' = -x").rates
    assert parse("\\dot x = -x\n% from diff(x(t), t)").rates == expected
    assert parse("NDSolve[] solves $\\dot x = -x$, and we are\ndone\n", "m.tex").rates == expected
