"""The many ways to write a derivative, each reduced to one token."""

import re
from collections.abc import Callable
from dataclasses import replace

from nullcline.model.formulas import limits
from nullcline.model.formulas.tokens import Token

_WORD = r"[^\W\d]\w*"
_ORDER = r"\^ (?:\d{1,3}|\( \d{1,3} \))"
_OF = rf"(?:(?P<name>{_WORD})|[(\[] (?P<bracketed>{_WORD}) [)\]])(?: \( {_WORD} \))?"
_D = rf"d(?: (?P<above>{_ORDER}))? ?"
_BY = rf"/ d ?(?P<time>{_WORD})"
# These match tokens joined by spaces: dx/dt, d^2x/dt^2, d[S]/dt, dx(t)/dt; then d/dt x.
_LEIBNIZ = (
    re.compile(rf"{_D}{_OF} {_BY}(?(above) (?P<below>{_ORDER}))(?= |$)"),
    re.compile(rf"{_D}{_BY}(?(above) (?P<below>{_ORDER})) {_OF}(?= |$)"),
)
# In "d dx/dt" the first d is a coefficient, unless dx is known to be one name.
_COEFFICIENT = re.compile(r"d d[^\W\d]\d* /")
_LONGEST = 22


def fuse_primes(tokens: list[Token]) -> list[Token]:
    """Join each name with the primes after it."""
    fused: list[Token] = []
    for token in tokens:
        if token.kind != "primes":
            fused.append(token)
        elif fused and fused[-1].kind in ("name", "derivative"):
            fused[-1] = _derivative(fused[-1], fused[-1].text, fused[-1].order + token.order)
        else:
            raise token.error("A prime must follow the name of a state.", "Write it as in x' = -x.")
    return fused


def fuse_leibniz(tokens: list[Token], accept: Callable[[str, str], bool]) -> list[Token]:
    """Join each dx/dt whose state and time `accept` allows; others are quotients of names."""
    fused: list[Token] = []
    index = 0
    while index < len(tokens):
        token, length = tokens[index], 1
        if token.kind == "name" and token.text.startswith("d"):
            text = " ".join(t.primed for t in tokens[index : index + _LONGEST])
            match = _LEIBNIZ[0].match(text) or _LEIBNIZ[1].match(text)
            if _COEFFICIENT.match(text) and not tokens[index + 1].whole:
                match = None
            if match and accept(name := match["name"] or match["bracketed"], match["time"]):
                above, below = (int((match[g] or "1").strip("^() ")) for g in ("above", "below"))
                if above != below or not above:
                    raise token.error(
                        "The orders of this derivative do not fit.",
                        f"Write it as in d^2{name}/d{match['time']}^2.",
                    )
                token = _derivative(token, name, above, match["time"])
                length = match[0].count(" ") + 1
        fused.append(token)
        index += length
    return fused


def _derivative(token: Token, name: str, order: int, time: str = "") -> Token:
    if order > limits.ORDER:
        raise limits.too_high_an_order().at(token.place)
    return replace(token, kind="derivative", text=name, order=order, detail=time)
