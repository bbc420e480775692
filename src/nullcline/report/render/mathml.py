"""LaTeX formulas as MathML that browsers set the way TeX would."""

import re
import unicodedata
from html import unescape
from xml.etree.ElementTree import Element, SubElement, tostring

from latex2mathml import exceptions
from latex2mathml.converter import convert_to_element

from nullcline.report.document import Math
from nullcline.report.render.breaks import split_formula, width
from nullcline.report.render.characters import one_line

_LONGEST_UNBROKEN = 16
# latex2mathml's exceptions share no base class.
_UNREADABLE: tuple[type[Exception], ...] = (
    *(kind for kind in vars(exceptions).values() if isinstance(kind, type)),
    *(IndexError, RuntimeError, StopIteration, ValueError),
)
_WORDS = re.compile(
    r"\\(?:text|textrm|mbox)\{(?P<text>(?:\\.|[^\\{}]|\{[^{}]*\})*)\}"
    r"|\\(?:mathrm|operatorname)\{(?P<name>\w+)\}"
)
_TEXT_ESCAPE = re.compile(r"\\text([a-z]+)(?:\{\}| ?)|\\(\W|_)|[{}]")
_TEXT_COMMANDS = {
    "backslash": "\\", "asciitilde": "~", "asciicircum": "^",
    "less": "<", "greater": ">", "bar": "|",
}  # fmt: skip
# latex2mathml leaves a matrix's brackets loose in the row, where they stretch to fit all of it.
_ENVIRONMENTS = {
    r"\begin{pmatrix}": r"\left(\begin{matrix}", r"\end{pmatrix}": r"\end{matrix}\right)",
    r"\begin{bmatrix}": r"\left[\begin{matrix}", r"\end{bmatrix}": r"\end{matrix}\right]",
    r"\begin{vmatrix}": r"\left|\begin{matrix}", r"\end{vmatrix}": r"\end{matrix}\right|",
    r"\begin{aligned}": r"\begin{split}", r"\end{aligned}": r"\end{split}",
}  # fmt: skip
_SCRIPTED = ("msub", "msup", "msubsup")
_ROWS = ("math", "mrow", "mtd", "msqrt", "mstyle")
_TALL = ("mfrac", "mtable", "msqrt", "mroot", "munderover")
_OPENING, _CLOSING = frozenset("([{⌊⌈⟨"), frozenset(")]}⌋⌉⟩|")
_THIN = "0.1667em"


def to_mathml(formula: Math, display: bool = False) -> str:
    """One `<math>` element, or several for a long formula, since browsers break none of them."""
    try:
        trees = [
            _tree(piece) for piece in split_formula(one_line(formula.latex), _LONGEST_UNBROKEN)
        ]
    except _UNREADABLE:
        trees = [Element("math")]
        SubElement(trees[0], "mtext").text = one_line(formula.text)
    for tree in trees:
        tree.attrib = {"displaystyle": "true"} if display else {}
    # Serializing the tree here escapes its text, which latex2mathml's own output does not.
    return "<wbr>".join(tostring(tree, encoding="unicode", method="html") for tree in trees)


def unbroken_width(formula: Math) -> int:
    """Roughly how wide, in ems, the widest part is that `to_mathml` leaves in one piece."""
    return 1 + int(max(map(width, split_formula(formula.latex, _LONGEST_UNBROKEN))))


def _tree(latex: str) -> Element:
    # latex2mathml garbles escapes and braces in words, so they pass through it as numbers.
    words: list[re.Match[str]] = []

    def set_aside(match: re.Match[str]) -> str:
        words.append(match)
        return rf"\text{{#{len(words) - 1}}}"

    latex = _WORDS.sub(set_aside, latex)
    for environment, replacement in _ENVIRONMENTS.items():
        latex = latex.replace(environment, replacement)
    tree = convert_to_element(latex)
    for element in tree.iter():
        element.text = unescape(element.text or "")
        if element.tag == "mtext" and element.text.startswith("#"):
            _restore(element, words[int(element.text[1:])])
        elif element.tag in ("mi", "mo"):
            _classify(element)
        elif element.tag == "mover" and element[-1].tag == "mo":
            # Otherwise the dot of a derivative is set at script size, and all but vanishes.
            element.set("accent", "true")
    for scripted in [*tree.iter("msup"), *tree.iter("msubsup")]:
        _lower_primes(scripted)
    for row in [element for element in tree.iter() if element.tag in _ROWS]:
        _size_brackets(row)
        _space(row)
    return tree


def _restore(element: Element, words: re.Match[str]) -> None:
    if words["name"]:
        element.tag, element.text = "mi", words["name"]
        element.set("mathvariant", "normal")
        if words[0].startswith(r"\operatorname"):
            element.set("class", "function")
        return
    text = _TEXT_ESCAPE.sub(lambda m: _TEXT_COMMANDS.get(m[1], m[2] or ""), words["text"])
    element.text = text.replace(" ", "\N{NO-BREAK SPACE}")


def _classify(token: Element) -> None:
    """Tell operators from operands, which decides their spacing and slant."""
    text = token.text or ""
    if text in ("±", "∓", "·", ":", ";"):
        token.tag = "mo"
    elif text in ("∞", "∂", "∇", "/", ".", "|") and "fence" not in token.attrib:
        token.tag, token.attrib = "mi", {} if text == "∂" else {"mathvariant": "normal"}
    elif text == "*":
        token.text = "∗"
    elif text.isascii() and text.isalpha() and len(text) > 1 and text != "mod":
        token.tag, token.attrib = "mi", {"class": "function"}
    elif len(text) == 1 and unicodedata.name(text, "").startswith("GREEK CAPITAL"):
        token.set("mathvariant", "normal")


def _lower_primes(scripted: Element) -> None:
    """A prime is drawn raised already; as a superscript it would be tiny and twice as high."""
    *rest, primes = scripted
    if set("".join(primes.itertext())) <= set("′″‴⁗"):
        base = Element("msub" if len(rest) == 2 else "mrow")
        base.extend(rest)
        scripted.tag, scripted[:] = "mrow", [base, primes]


def _size_brackets(row: Element) -> None:
    """Keep brackets at text size around short content; browsers enlarge them for any subscript."""
    if not any(element.tag in _TALL for element in row.iter()):
        for bracket in row.findall("mo[@fence='true']"):
            bracket.set("stretchy", "false")


def _space(row: Element) -> None:
    """Apply the spacing rules of TeX that MathML lacks."""
    children = list(row)
    row[:] = []
    for index, child in enumerate(children):
        before = children[index - 1] if index else None
        if child.get("fence") == "true":
            child.attrib |= {"lspace": "0", "rspace": "0"}
        elif child.tag == "mo" and child.text in ("−", "+", "±", "∓") and _expects_operand(before):
            child.attrib |= {"form": "prefix", "lspace": "0", "rspace": "0"}
        if before is not None and _needs_thin_space(before, child):
            SubElement(row, "mspace", width=_THIN)
        row.append(child)


def _expects_operand(before: Element | None) -> bool:
    if before is None or before.tag in ("mtext", "mspace"):
        return before is None or before.tag == "mspace" or (before.text or " ")[-1].isspace()
    return before.tag == "mo" and before.text not in _CLOSING and before.text != "!"


def _needs_thin_space(left: Element, right: Element) -> bool:
    if _is_function(left):
        first = next((leaf for leaf in right.iter() if len(leaf) == 0), right)
        return right.tag != "mo" and first.text not in _OPENING
    return _is_function(right) and (left.tag != "mo" or left.text in _CLOSING)


def _is_function(element: Element) -> bool:
    base = element[0] if element.tag in _SCRIPTED and len(element) else element
    return base.get("class") == "function"
