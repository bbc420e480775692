import pytest

from nullcline.formats.options import assignments
from nullcline.model.errors import InputError


def test_commas_inside_brackets_are_kept():
    assert assignments("a=1, b = max(2,3),y'=0..2,") == {"a": "1", "b": "max(2,3)", "y'": "0..2"}


@pytest.mark.parametrize(
    ("text", "words"),
    [("a=0,5", "a=0.5"), ("a", "name=value"), ("a=", "name=value"), ("a=1,a=2", "twice")],
)
def test_refusals(text, words):
    with pytest.raises(InputError, match=words):
        assignments(text)
