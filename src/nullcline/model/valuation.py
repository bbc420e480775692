"""Putting values into formulas and assumptions, with errors that name the values at fault."""

from collections.abc import Iterable, Mapping, Sequence

import sympy

from nullcline.model.errors import InputError, listing
from nullcline.model.formulas.arithmetic import substitute
from nullcline.model.formulas.names import plain
from nullcline.model.notation import Notation
from nullcline.model.system import names_in


def require(missing: Sequence[str]) -> None:
    """Refuse to go on if any parameters are missing their values."""
    if missing:
        options = ",".join(f"{name if name.isascii() else plain(name)}=1" for name in missing[:3])
        raise InputError(
            f"{listing(missing)} {'has' if len(missing) == 1 else 'have'} no value.",
            f"Add a line such as {missing[0]} = 1 to the model, or pass --set {options} "
            "(with_values in Python).",
        )


def valued(
    what: str, formula: sympy.Basic, values: Mapping[str, sympy.Expr], notation: Notation
) -> sympy.Basic:
    """The formula with the values put in. `what` names it in an error."""
    numbers = {s: values[s.name] for s in formula.free_symbols if s.name in values}
    try:
        return substitute(formula, numbers)
    except InputError as error:
        given = _given(formula, values, notation)
        problem = error.problem.removeprefix("This ")
        if problem == error.problem:
            problem = f"cannot be worked out. {problem}"
        raise InputError(f"With {given}, {what} {problem}", error.hint) from None


def relations(conditions: Iterable[sympy.Basic]) -> tuple[sympy.Basic, ...]:
    """The single comparisons that the conditions are made of, without those that always hold."""
    parts = [
        part
        for condition in conditions
        for part in (condition.args if isinstance(condition, sympy.And) else [condition])
        if part is not sympy.true
    ]
    if sympy.false in parts:
        raise InputError("An assumption can never hold.", "Correct it, or remove it.")
    if not all(part.is_Relational for part in parts):
        raise InputError(
            "An assumption is a comparison, or several joined by and.",
            "Assume one case at a time.",
        )
    return tuple(dict.fromkeys(parts))


def check_assumptions(
    assumptions: Iterable[sympy.Basic], values: Mapping[str, sympy.Expr], notation: Notation
) -> None:
    for assumption in assumptions:
        if valued("an assumption", assumption, values, notation) is sympy.false:
            raise InputError(
                f"The assumption {notation.text(assumption)} fails for "
                f"{_given(assumption, values, notation)}.",
                "Change the value or the assumption.",
            )


def _given(formula: sympy.Basic, values: Mapping[str, sympy.Expr], notation: Notation) -> str:
    used = names_in([formula])
    return listing(f"{n} = {notation.text(value)}" for n, value in values.items() if n in used)
