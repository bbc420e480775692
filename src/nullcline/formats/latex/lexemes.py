"""LaTeX source as a row of commands and characters, without its prose and its spacing."""

import re
import unicodedata
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

from nullcline.model.formulas import limits
from nullcline.model.formulas.tokens import NAME, Source, Token, tokenize

BREAK = "\\par"
"""Stands where mathematics begins or ends."""
_LEXEME = re.compile(
    r"""\\(?P<bar>left|right)\s*(?:\||\\vert(?![A-Za-z]))
    |(?P<space>[^\S\n]+|%[^\n]*|[\u200b-\u200f\u2060-\u2062\ufeff\x1a]|\\!
        |\\(?:label|tag|eqref|color|textcolor|[hv]space|[hv]?phantom)\*?\s*\{(?:[^{}]|\{[^{}]*\})*\}
        |\\(?:left|right|[bB]igg?[lrm]?)(?:\s*\.|(?![A-Za-z]))
        |\\(?:nonumber|notag|displaystyle|textstyle|limits|nolimits|hfill|boxed|underline
            |ensuremath|mathord)(?![A-Za-z]))
    |(?P<thin>\\[,;:\ >]|~|\\(?:thin|med|thick|en)space(?![A-Za-z]))
    |(?P<row>\\\\\*?(?:\[\s*-?[\d.]*\s*[a-z\\]{2,12}\s*\])?|\\(?:cr|newline)(?![A-Za-z]))
    |(?P<fence>\$\$?|\\[][()])
    |\\(?P<edge>begin|end)\s*\{(?P<environment>[A-Za-z]+)\*?\}
        (?:(?<=array\})\s*(?:\[[tbc]\])?\{[lcr|\s]*(?:@\{[^{}]*\}[lcr|\s]*)*\}
        |(?<=at\})\{\d+\}|(?<=at\*\})\{\d+\})?
    |\\(?:text(?:rm|it|sf|normal)?|mbox|(?:short)?intertext)\s*\{(?P<words>[^{}]*)\}
    |\\[A-Za-z]+|\\.|.""",
    re.VERBOSE | re.DOTALL,
)
_NUMBER = r"[-+]?[\d.]+(?:[eE][-+]?\d+)?(?:/[\d.]+)?"
_VALUE = rf"{NAME}'*(?:\(0\))?[ \t]*=[ \t]*{_NUMBER}[ \t]*"
_PLAIN = re.compile(
    rf"[ \t]*(?:(?:label|view|assume)[ \t][^\\]*|#.*|{_VALUE}(?:[,;][ \t]*{_VALUE})*)"
)
_DISPLAYS = (
    "equation",
    "align",
    "gather",
    "eqnarray",
    "multline",
    "flalign",
    "alignat",
    "displaymath",
)


@dataclass(frozen=True)
class Lexeme:
    text: str
    offset: int
    spaced: bool = False
    """Whether a spacing command comes before it. White space itself means nothing."""
    detail: str = ""
    """The words of a \\text, or the name of an environment."""


@dataclass(frozen=True)
class Scanned:
    lexemes: list[Lexeme]
    plain: list[Token]
    """Lines in the model language, such as values added below the pasted equations."""


def scan(source: Source) -> Scanned:
    text = source.text
    offset = max(text.find("\\begin{document}"), 0)
    displays = "|".join(_DISPLAYS)
    fenced = bool(re.search(rf"\$|(?<!\\)\\[\[(]|\\begin\{{(?:{displays})\*?\}}", text))
    lexemes: list[Lexeme] = []
    plain: list[Token] = []
    inside, environments, spaced = False, 0, False
    while match := _LEXEME.match(text, offset):
        outside = not inside and not environments
        if outside and (offset == 0 or text[offset - 1] == "\n"):
            end = text.find("\n", offset) % (len(text) + 1)
            line = text[offset:end]
            if _PLAIN.fullmatch(line) or (
                fenced and "=" in line and not re.search(r"[$\\%]", line)
            ):
                plain += [*tokenize(source, offset, end), Token("newline", "\n", source, end)]
                offset = end
                continue
        first, offset = offset, match.end()
        if match["fence"]:
            inside = not inside if "$" in match[0] else match[0][1] in "[("
            lexemes.append(Lexeme(BREAK, first))
        elif match["edge"]:
            if match["environment"] not in ("document", "center", "subequations"):
                environments = max(environments + (1 if match["edge"] == "begin" else -1), 0)
                lexemes.append(Lexeme("\\" + match["edge"], first, detail=match["environment"]))
        elif outside and fenced:
            if match[0] == "=":
                raise source.at(first).error(
                    "This = is outside the mathematics.", "Put its equation between $ signs."
                )
        elif match["words"] is not None:
            lexemes.append(Lexeme("\\text", first, spaced, match["words"]))
        elif not (match["space"] or match["thin"]):
            shown = "\\\\" if match["row"] else match[0]
            shown = f"\\{match['bar'][0]}vert" if match["bar"] else shown
            if "\U0001d400" <= shown <= "\U0001d7ff":
                shown = unicodedata.normalize("NFKC", shown)
            lexemes.append(Lexeme(shown, first, spaced))
        spaced = bool(match["thin"] or (spaced and match["space"]))
    depths = accumulate((lexeme.text == "{") - (lexeme.text == "}") for lexeme in lexemes)
    for lexeme, depth in zip(lexemes, depths, strict=True):
        if depth > limits.NESTING:
            raise limits.too_deep().at(source.place(lexeme.offset))
    return Scanned(_without_system_braces(lexemes), plain)


def _without_system_braces(lexemes: list[Lexeme]) -> list[Lexeme]:
    """Turn the large brace beside a system, which nothing closes, into a break."""
    solid = [index for index, lexeme in enumerate(lexemes) if lexeme.text != "\n"]
    result = list(lexemes)
    for one, other in pairwise(solid):
        pair = (lexemes[one].text, lexemes[other].text)
        if pair in (("\\{", "\\begin"), ("\\lbrace", "\\begin")):
            result[one] = replace(lexemes[one], text="\n")
        elif pair in (("\\end", "\\}"), ("\\end", "\\rbrace")):
            result[other] = replace(lexemes[other], text="\n")
    return result
