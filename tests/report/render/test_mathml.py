from xml.etree.ElementTree import fromstring

import pytest

from nullcline.report.document import Math
from nullcline.report.render.mathml import to_mathml


def tree(latex):
    return fromstring(to_mathml(Math(latex, "a < b")))


def test_markup_in_words_stays_text():
    (words,) = tree(r"\text{<b>\&lt;&</b>\_\{\textbackslash{}}").iter("mtext")
    assert words.text == "<b>&lt;&</b>_{\\"


@pytest.mark.parametrize("latex", [r"\left(x", "x^", r"\begin{cases}", ""])
def test_an_unreadable_formula_falls_back_to_its_text(latex):
    assert "".join(tree(latex).itertext()) == "a < b"


def test_a_matrix_has_brackets_of_its_own():
    group = tree(r"J = \begin{pmatrix} a & b \\ c & d \end{pmatrix}").find("mrow/mrow")
    assert [(part.tag, part.get("stretchy")) for part in group] == [
        ("mo", "true"),
        ("mtable", None),
        ("mo", "true"),
    ]


def test_brackets_stretch_only_around_tall_content():
    formula = tree(r"\left(x_{1}\right) \left|\frac{a}{b}\right|")
    assert [mo.get("stretchy") for mo in formula.iter("mo")] == ["false", "false", "true", "true"]


def test_signs_are_told_from_operators():
    forms = [(mo.text, mo.get("form")) for mo in tree(r"x = -a \pm b").iter("mo")]
    assert forms == [("=", None), ("−", "prefix"), ("±", None)]


def test_function_names_are_spaced_as_in_tex():
    tags = [part.tag for part in tree(r"a \sin x + \operatorname{sign}(x)")[0]]
    assert tags == ["mi", "mspace", "mi", "mspace", "mi", "mo", "mi", "mo", "mi", "mo"]


def test_upright_letters():
    letters = tree(r"\mathrm{d} \Delta \beta x").iter("mi")
    assert [mi.text for mi in letters if mi.get("mathvariant") == "normal"] == ["d", "Δ"]


def test_primes_are_not_raised_twice():
    formula = tree("y' + x_{1}''")
    assert "".join(formula.itertext()) in ("y′+x1″", "y′+x1′′")
    assert not {"msup", "msubsup"} & {element.tag for element in formula.iter()}
