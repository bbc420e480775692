"""STIX Two Math, cut down to what one page needs.

Browsers can stretch a bracket only with a font that has a MATH table, and many systems have none.
"""

import io
import unicodedata
from importlib.metadata import distribution
from pathlib import Path

from fontTools import subset

# Browsers draw radicals and hyphens that the page does not spell out.
_IMPLIED = " -‐√0123456789."
# Italics whose Unicode names do not follow from the upright letter's.
_ITALIC_EXCEPTIONS = {
    "h": "ℎ", "ϵ": "𝜖", "ϑ": "𝜗", "ϰ": "𝜘", "ϕ": "𝜙", "ϱ": "𝜚", "ϖ": "𝜛", "∂": "𝜕", "∇": "𝛻",
}  # fmt: skip
# Copyright, names, version and the license, which has to travel with the font.
_NAME_RECORDS = [0, 1, 2, 3, 4, 5, 6, 13, 14]


def cut_font(text: str) -> bytes:
    """A WOFF file with the characters of `text`, their italics and their stretched forms."""
    options = subset.Options(
        layout_features=["kern", "ssty", "dtls", "flac"],
        name_IDs=_NAME_RECORDS,
        hinting=False,
        notdef_outline=True,
    )
    # Importing ziamath would load and parse the whole font.
    path = distribution("ziamath").locate_file("ziamath/fonts/STIXTwoMath-Regular.ttf")
    font = subset.load_font(
        io.BytesIO(Path(str(path)).read_bytes()), options, dontLoadGlyphNames=True
    )
    characters = set(text + _IMPLIED)
    cutter = subset.Subsetter(options)
    cutter.populate(text="".join(characters | set(map(_italic, characters))))
    cutter.subset(font)
    font.flavor = "woff"
    font.recalcTimestamp = False
    stream = io.BytesIO()
    font.save(stream)
    return stream.getvalue()


def _italic(character: str) -> str:
    """The character that browsers put in place of a lone letter in a formula."""
    if character in _ITALIC_EXCEPTIONS:
        return _ITALIC_EXCEPTIONS[character]
    name = unicodedata.name(character, "").partition(" ")[2].replace("LETTER ", "")
    try:
        return unicodedata.lookup(f"MATHEMATICAL ITALIC {name}")
    except KeyError:
        return character
