import shutil
import subprocess

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from latex2mathml.converter import convert
from matplotlib.mathtext import MathTextParser

from nullcline.formats.language import parse
from nullcline.model.errors import InputError

MODEL = parse("N' = r N + K + b + M; M' = 0")
r, K, b, N, M = sympy.symbols("r K b N M")
unknown = sympy.Symbol("λ")

FORMULAS = [
    (r * N * (1 - N / K), "r*N*(1 - N/K)", r"r N \left(1 - \frac{N}{K}\right)"),
    (-r * N * (N - K) / K, "r*N*(K - N)/K", r"\frac{r N \left(K - N\right)}{K}"),
    (K - b * M, "K - b*M", "K - b M"),
    (b * N * M - r * M, "b*N*M - r*M", "b N M - r M"),
    ((-r - b) * N, "-(r + b)*N", r"-\left(r + b\right) N"),
    (N**2 + M**2 - 1, "N^2 + M^2 - 1", "N^{2} + M^{2} - 1"),
    (unknown**2 + r * unknown - 2, "λ^2 + r*λ - 2", r"\lambda^{2} + r \lambda - 2"),
    (sympy.Rational(37, 100) * N, "0.37*N", "0.37 N"),
    (sympy.Rational(-3, 2), "-3/2", r"-\frac{3}{2}"),
    (sympy.Rational(25, 10**20), "2.5e-19", r"2.5 \times 10^{-19}"),
    (1 / (3 * sympy.sqrt(N)), "1/(3*sqrt(N))", r"\frac{1}{3 \sqrt{N}}"),
    (3 * sympy.cbrt(2), "3*2^(1/3)", r"3 \cdot 2^{1/3}"),
    (sympy.exp(-N / K), "exp(-N/K)", "e^{-N/K}"),
    (
        abs(N) + sympy.floor(M),
        "abs(N) + floor(M)",
        r"\left| N \right| + \left\lfloor M \right\rfloor",
    ),
    (sympy.Symbol("y'") ** 2, "y'^2", r"\left(y'\right)^{2}"),
    (
        sympy.And(sympy.Le(r, 1), sympy.Gt(K, b)),
        "r <= 1 and K > b",
        r"r \leq 1 \;\mathrm{and}\; K > b",
    ),
]
NAMES = {
    **dict.fromkeys(["N1", "N_1", "N₁"], "N_{1}"),
    **dict.fromkeys(["beta12", "β₁₂", r"\beta_{12}"], r"\beta_{12}"),
    "hare": r"\mathrm{hare}",
    "k_on": r"k_{\mathrm{on}}",
    "N1'": "N_{1}'",
    "I(0)": "I(0)",
    "N1'(0)": "N_{1}'(0)",
    "N(0) [flask A]": r"N(0)\,[\mathrm{flask\,A}]",
    "Alpha": "A",
    "Räuber": r"\mathrm{R\ddot{a}uber}",
}
AWKWARD = ["_", "__x", "a__b_", "x_1_2", "兔", "ΔT", "ς", "$%&#^~", r"\input{x}", "a b", ""]


def every_latex():
    names = [MODEL.latex(name) for name in (*NAMES, *AWKWARD)]
    typed = parse("d^2x/dt^2 = if(x != 1, log10(x), arcsin(x)) + sech(x) ceil(x) x(0); x(0) = 1")
    return [*names, *(latex for _, _, latex in FORMULAS), typed.equations[0].latex]


@pytest.mark.parametrize(("formula", "text", "latex"), FORMULAS)
def test_textbook_order(formula, text, latex):
    assert (MODEL.text(formula), MODEL.latex(formula)) == (text, latex)


@pytest.mark.parametrize("name", NAMES)
def test_names(name):
    assert MODEL.latex(name) == NAMES[name]


def test_pretty():
    assert MODEL.pretty(r * N**2 - 3 * 2**M) == "r N² − 3·2^M"
    assert MODEL.pretty(sympy.sqrt(3) * sympy.I - 1) == "−1 + √3 i"
    assert MODEL.pretty(sympy.Matrix([[1.0 * N, -1]])) == "[[N, −1]]"


def test_equations_keep_their_form():
    (equation,) = parse("dS/dt = -(b/N)S + S/N*2 + 0.50").equations
    assert equation.text == "dS/dt = -(b/N)*S + S/N*2 + 0.50"
    assert equation.pretty == "dS/dt = −(b/N) S + (S/N)·2 + 0.50"
    assert equation.latex == r"\frac{dS}{dt} = -\frac{b}{N} S + \frac{S}{N} \cdot 2 + 0.50"


def test_constants_are_kept_apart_from_parameters():
    model = parse("x' = pi + e; pi = 1")
    assert model.formula(model.text(sympy.pi + sympy.E)) == sympy.pi + sympy.E
    assert model.latex(sympy.exp(N)) == r"\exp\left(N\right)"


def test_mathtext_and_mathml_read_it():
    parser = MathTextParser("path")
    for latex in every_latex():
        parser.parse(f"${latex}$")
        assert "\\" not in convert(latex)
    assert convert(MODEL.latex(sympy.Matrix([[r / 2], [1]]))).count("<mtr>") == 2


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_pdflatex_reads_it(tmp_path):
    formulas = [*every_latex(), MODEL.latex(sympy.Matrix([[r / 2, 1], [0, -r]]))]
    body = "\n\n".join(f"${latex}$" for latex in formulas)
    preamble = r"\documentclass{article}\usepackage{amsmath}\begin{document}"
    (tmp_path / "all.tex").write_text(preamble + body + r"\end{document}", encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "all.tex"]
    subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)


SHAPES = [
    "({} + {})",
    "({} - {})",
    "({}*{})",
    "({}/{})",
    "(-{}*{})",
    "({}^2/{}^3)",
    "(abs({})^(1/3) - {})",
]
typed_formulas = st.recursive(
    st.sampled_from(["r", "K", "N", "M", "1", "2", "0.37", "(2/3)", "1e-7", "pi", "exp(-N)"]),
    lambda inner: st.builds(str.format, st.sampled_from(SHAPES), inner, inner),
    max_leaves=7,
)


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(typed_formulas)
def test_printed_formulas_keep_their_value(typed):
    try:
        formula = MODEL.formula(typed)
    except InputError:
        return
    point = {"r": 0.731, "K": 2.417, "N": 1.193, "M": 3.559}
    exact = {sympy.Symbol(name): sympy.Rational(value) for name, value in point.items()}
    expected = float(
        sympy.sympify(typed, locals=dict(zip(point, exact, strict=True)), rational=True).subs(exact)
    )
    for printed in (MODEL.text(formula), MODEL.pretty(formula)):
        assert float(MODEL.formula(printed).subs(exact)) == pytest.approx(expected, rel=1e-9)
