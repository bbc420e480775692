"""Text in any format to a model. A file's suffix picks the format, or else its content does."""

import gc
import re
from contextlib import suppress
from pathlib import PurePath

from nullcline.formats import language
from nullcline.formats.files import decode
from nullcline.model.errors import InputError
from nullcline.model.formulas import limits
from nullcline.model.formulas.tokens import Source, read_source
from nullcline.model.model import Model

_SET = re.compile(r"(.*\.ode)#([^#/\\]+)", re.IGNORECASE | re.DOTALL)
_REMARKS = re.compile(r"(?:#|\blabel[ \t]|^[ \t]*%).*", re.MULTILINE)
_MATHEMATICA = re.compile(
    r"['′]\[(?:\w+|\\\[\w+\])\][^=\n]{0,500}(?:==|\\\[Equal)"
    r"|NDSolve\w*\[|\bDerivative\[\d|\bD\[\w+\[\w+\],"
)
_MAPLE = re.compile(
    r"(?<![\w\\])(?:[dD]iff ?\( ?[\w\[\]]+\([\w, ]+\) ?,|D\([\w\[\]]+\)\(\w+\) ?=|\(D@@|dsolve\()"
)
_LATEX = re.compile(r"\\[A-Za-z\\\[(]|\$|_\{")
_XPP_ENDING = re.compile(r"^[ \t]*(?:done[ \t]*$|@[ \t]*\w+=)", re.IGNORECASE | re.MULTILINE)
_XPP_COMMAND = re.compile(r"^[ \t]*(?:p|par\w*|init|aux)[ \t]+\w+=", re.IGNORECASE | re.MULTILINE)


def parse(text: str, source: str = "") -> Model:
    """The model that the text describes. `source` names the text in error messages.

    The text may be in the model language, LaTeX, Maple, Mathematica, XPPAUT or SBML.
    """
    name, chosen = split_set(source)
    # The collector would spend a third of the time on scanning tokens and trees that all stay.
    collecting = gc.isenabled()
    gc.disable()
    try:
        return _read(read_source(text, name), chosen)
    except RecursionError:
        raise limits.too_deep() from None
    finally:
        if collecting:
            gc.enable()


def parse_file(name: str, data: bytes) -> Model:
    """The model in a file of this name and content. Nothing on the disk is touched."""
    return parse(decode(data, name), name)


def split_set(name: str) -> tuple[str, str]:
    """The file and the XPPAUT set that cell.ode#bursting names."""
    match = _SET.fullmatch(name)
    return (match[1], match[2]) if match else (name, "")


def _read(source: Source, chosen: str) -> Model:
    from nullcline.formats.cas.reader import read_system
    from nullcline.formats.latex.reader import read_latex
    from nullcline.formats.sbml.reader import read_sbml
    from nullcline.formats.xpp.reader import read_xpp

    suffix = PurePath(source.name).suffix.lower()
    if suffix in (".xml", ".sbml") or re.match(r"\s*<(\?xml|!--|sbml)", source.text):
        return read_sbml(source)
    if suffix == ".tex":
        return read_latex(_brief(source))
    if suffix == ".ode" or _XPP_ENDING.search(source.text):
        return read_xpp(source, chosen)
    text = _REMARKS.sub("", source.text)
    if _MATHEMATICA.search(text):
        return read_system(_brief(source), maple=False)
    if _MAPLE.search(text):
        return read_system(_brief(source), maple=True)
    if _LATEX.search(text):
        return read_latex(_brief(source))
    if _XPP_COMMAND.search(source.text):
        # One such line may as well be a slip in the model language, whose message then helps more.
        with suppress(InputError):
            return read_xpp(source)
    return language.parse(source.text, source.name)


def _brief(source: Source) -> Source:
    if len(source.text) > limits.PASTED:
        raise InputError(
            f"{source.name or 'The text'} is past the limit of {limits.PASTED:,} characters for "
            "LaTeX, Maple and Mathematica.",
            "Give only the equations.",
        )
    return source
