"""Keeping out the characters that act on a screen and do not show on it."""

import re

from nullcline.report.document import Text, plain

_ESCAPE_SEQUENCE = re.compile(
    r"(?:\x1b\[|\x9b)[0-?]*[ -/]*[@-~]"  # colors and cursor movement
    r"|(?:\x1b[\]PX^_]|\x9d)[^\x07\x1b\x9c]*(?:\x07|\x1b\\|\x9c)"  # window titles and links
    r"|\x1b[ -/]*[0-~]"
)
_LINE_BREAK = re.compile(r"\r\n|[\r\v\f\x85\u2028\u2029]")
# Controls, the overrides that reorder a line, and code points that UTF-8 or XML cannot hold.
_UNSHOWN = re.compile(
    r"[\x00-\x08\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufeff\ufffe\uffff]"
)


def printable(text: str) -> str:
    """`text` without controls or escape sequences. Lines are kept, and tabs become spaces."""
    lines = _LINE_BREAK.sub("\n", _ESCAPE_SEQUENCE.sub("", text))
    return _UNSHOWN.sub("", lines).expandtabs(4)


def one_line(text: str) -> str:
    """`text` as printable prose, in which a line break is only a space."""
    return re.sub(r"[ \n]+", " ", printable(text))


def description(text: Text) -> str:
    """`text` for places that take no styling, such as a window's title."""
    return one_line(plain(text)).strip()
