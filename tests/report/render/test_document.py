import pytest

from nullcline.model.evidence import Evidence
from nullcline.report.document import Code, Math, Strong, Table, flatten, plain


def test_nested_text_flattens_in_reading_order():
    text = ["ab", ([Math("x_1", "x₁")], [], Strong(["c", Code("d")])), Evidence.PROVED]
    assert [type(piece) for piece in flatten(text)] == [str, Math, Strong, Evidence]
    assert plain(text) == "abx₁cdproved"


def test_a_ragged_table_is_refused():
    with pytest.raises(ValueError, match="2 cells"):
        Table(["a", "b"], [["1"]])
