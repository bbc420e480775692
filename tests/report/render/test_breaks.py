import pytest

from nullcline.report.render.breaks import split_formula


@pytest.mark.parametrize(
    ("latex", "limit", "pieces"),
    [
        ("a + b + c", 5, ["a + b + c"]),
        ("x = -a + b^-1 - c", 3, ["x = -a ", "{}+ b^-1 ", "{}- c"]),
        (r"K_1 > b K_2 \text{ and } b < 1", 9, ["K_1 > b K_2 ", r"\text{ and } b < 1"]),
        ("a = 1, b = (2, 3)", 8, ["a = 1, {}", "b = (2, 3)"]),
    ],
)
def test_cuts_fall_between_clauses_and_then_between_terms(latex, limit, pieces):
    assert split_formula(latex, limit) == pieces


@pytest.mark.parametrize(
    "latex",
    [
        r"\left(a + b + c\right)",
        r"\left|a + b + c\right|",
        r"\frac{a + b + c}{d}",
        r"\begin{pmatrix} a + b + c & d \end{pmatrix}",
    ],
)
def test_nothing_is_cut_inside_a_group(latex):
    assert split_formula(latex, 0) == [latex]
