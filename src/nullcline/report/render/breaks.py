"""How long a formula is, and where it may go on to the next line."""

import re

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

    Cuts fall outside all brackets: before an operator or words, or after a comma. A formula of
    no more than `longer_than` symbols stays in one piece.
    """
    if length(latex) <= longer_than:
        return [latex]
    pieces, depth, previous = [""], 0, ""
    for token in _TOKEN.findall(latex):
        follows_operand = previous not in ("", "^", "_", ",") and not (
            _OPERATOR.fullmatch(previous) or _SEPARATOR.fullmatch(previous)
        )
        if depth == 0 and follows_operand and _OPERATOR.fullmatch(token):
            # The empty group keeps the operator binary, and so keeps its spacing.
            pieces.append("{}")
        elif depth == 0 and follows_operand and _SEPARATOR.fullmatch(token):
            pieces.append("")
        elif depth == 0 and previous == "," and token != " ":
            pieces[-1] += "{}"
            pieces.append("")
        pieces[-1] += token
        depth += bool(_OPENING.fullmatch(token)) - bool(_CLOSING.fullmatch(token))
        previous = previous if token == " " else token
    return pieces
