"""How long a formula is, and where it may go on to the next line."""

import re
from collections.abc import Callable

_SHORT_LEFT_SIDE = 8
_TOKEN = re.compile(
    r"\\(?:begin|end)\{[^}]*\}|\\(?:left|right)\b(?:\\[a-zA-Z]+|\\?.)|\\[a-zA-Z]+|\\?."
)
_OPENING = re.compile(r"[{(\[]|\\\{|\\begin\{.*|\\left\b.*")
_CLOSING = re.compile(r"[})\]]|\\\}|\\end\{.*|\\right\b.*")
_OPERATOR = re.compile(r"[-+=<>]|\\(?:pm|mp|approx|[lgn]eq?|to)")
_SEPARATOR = re.compile(r"\\q?quad|\\text")
_INKLESS = re.compile(r"[{}_^ ]|\\(?:begin\{.*|end\{.*|[dt]?frac|math[a-z]+|text|operatorname)")


def length(latex: str) -> int:
    """How many symbols a formula has: a generous measure of its width."""
    return sum(not _INKLESS.fullmatch(token) for token in _TOKEN.findall(latex))


def width(latex: str) -> float:
    """Roughly how wide a formula is in running text, in ems."""
    total, depth = 0.0, 0
    for token in _TOKEN.findall(latex):
        depth += (token == "{") - (token == "}")
        if not _INKLESS.fullmatch(token):
            # Most groups are scripts or halves of a fraction, which are small and set tight.
            total += 0.4 if depth else 1.3 if _OPERATOR.fullmatch(token) else 0.6
    return total / (1 + latex.count("\\\\")) + 2 * ("\\begin" in latex)


def split_formula(latex: str, longer_than: int) -> list[str]:
    """Whole formulas that look like `latex` when set side by side.

    Cuts fall outside all brackets: between clauses first, then before the operators of a clause
    that still has more than `longer_than` symbols.
    """
    if length(latex) <= longer_than:
        return [latex]
    pieces = []
    for clause in _cut(latex, _starts_clause):
        terms = _cut(clause, _starts_term) if length(clause) > longer_than else [clause]
        if len(terms) > 1 and length(terms[0]) <= _SHORT_LEFT_SIDE:
            terms[:2] = [terms[0] + terms[1]]
        # An empty group keeps the operator next to it binary, and so keeps its spacing.
        pieces += [terms[0], *("{}" + term for term in terms[1:])]
    return [piece + "{}" if piece.rstrip().endswith(",") else piece for piece in pieces]


def _cut(latex: str, between: Callable[[str, str], bool]) -> list[str]:
    pieces, depth, previous = [""], 0, ""
    for token in _TOKEN.findall(latex):
        if token != " ":
            if depth == 0 and previous not in ("", "^", "_") and between(previous, token):
                pieces.append("")
            previous = token
        pieces[-1] += token
        depth += bool(_OPENING.fullmatch(token)) - bool(_CLOSING.fullmatch(token))
    return pieces


def _starts_clause(previous: str, token: str) -> bool:
    return previous == "," or (_is_operand(previous) and bool(_SEPARATOR.fullmatch(token)))


def _starts_term(previous: str, token: str) -> bool:
    return _is_operand(previous) and bool(_OPERATOR.fullmatch(token))


def _is_operand(token: str) -> bool:
    return not (_OPERATOR.fullmatch(token) or _SEPARATOR.fullmatch(token))
