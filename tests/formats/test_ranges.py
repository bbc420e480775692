import pytest
from sympy import Rational, pi

from nullcline.formats.ranges import Span, read_span, varied
from nullcline.model.errors import InputError


@pytest.mark.parametrize(
    ("given", "span"),
    [
        ("-1..1:3", Span(-1, 1, 3)),
        ("0.1 .. 4/3", Span(Rational(1, 10), Rational(4, 3))),
        ("0..2pi: 50", Span(0, 2 * pi, 50)),
        ((0.2, "1/2"), Span(Rational(1, 5), Rational(1, 2))),
    ],
)
def test_ends_are_exact(given, span):
    assert read_span("a", given) == span


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("1", "two ends"),
        ("0:0.1:1", "two ends"),
        ("1..0", "empty"),
        ("1..1:4", "empty"),
        ("0..b", "needs a number"),
        ("0..1e400", "limit"),
        ("0..1:1", "whole number"),
        ("0..1:0.1", "whole number"),
        ("0..1:", "whole number"),
        ("0..1:99999999", "10,000,000"),
    ],
)
def test_a_bad_range_names_its_fault(given, cause):
    with pytest.raises(InputError, match=cause):
        read_span("a", given)


def test_names_keep_their_order_and_come_once():
    assert list(varied(["b=0..1:3,x(0)=1..2", "a=0..1"])) == ["b", "x(0)", "a"]
    with pytest.raises(InputError, match="twice"):
        varied(["a=0..1", "a=1..2"])
    with pytest.raises(InputError, match="a name and a range"):
        varied(["a"])
