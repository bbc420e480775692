"""Exact numbers from whatever the user hands over."""

import math
from collections.abc import Iterable
from decimal import Decimal
from numbers import Rational, Real
from typing import TypeAlias

import sympy

from nullcline.model.errors import InputError
from nullcline.model.formulas.arithmetic import checked, decimal
from nullcline.model.formulas.lowering import Lowering
from nullcline.model.formulas.parser import parse_text
from nullcline.model.formulas.scope import Scope

Amount: TypeAlias = "float | Rational | Decimal | str | sympy.Expr"
Range: TypeAlias = tuple[sympy.Expr, sympy.Expr]


def exact(amount: Amount) -> sympy.Expr:
    """The amount as a SymPy expression. A float is read by its shortest decimal, so 0.1 is 1/10."""
    if isinstance(amount, str):
        return Lowering().formula(parse_text(amount, Scope()))
    if isinstance(amount, sympy.Expr):
        floats = amount.atoms(sympy.Float)
        return checked(amount.xreplace({part: exact(float(part)) for part in floats}))
    if isinstance(amount, Rational):
        return checked(sympy.Rational(int(amount.numerator), int(amount.denominator)))
    if isinstance(amount, Real | Decimal) and math.isfinite(amount):
        return decimal(str(amount))
    raise InputError(
        f"{amount!r} is not a finite real number.", 'Give a number, or text such as "4/3".'
    )


def exact_number(name: str, amount: Amount) -> sympy.Expr:
    """The amount, which must hold no names, as the value of `name`."""
    try:
        number = exact(amount)
    except InputError as error:
        raise InputError(f"For {name}: {error.problem}", error.hint, error.place) from None
    if not number.is_number:
        raise InputError(f"{name} needs a number, not {amount}.", "Give one such as 0.5 or 4/3.")
    return number


def range_ends(name: str, span: str | Iterable[Amount]) -> tuple[Amount, Amount]:
    """The two ends of "0..2" or (0, 2)."""
    if isinstance(span, str):
        ends: list[Amount] = list(span.replace("…", "..").replace("...", "..").split(".."))
    else:
        ends = list(span) if isinstance(span, Iterable) else []
    if len(ends) != 2 or any(isinstance(end, str) and not end.strip() for end in ends):
        raise InputError(f"The range of {name} needs two ends.", f"Write it as in {name}=0..2.")
    return ends[0], ends[1]
