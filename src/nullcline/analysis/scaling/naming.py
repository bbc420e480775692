"""Names for the scaled states, time and parameters that clash with none of the model's."""

import re
from collections.abc import Collection, Sequence

import sympy

from nullcline.algebra.polynomials import vanishes
from nullcline.analysis.symbols import fresh

_GREEK = "alpha beta gamma delta kappa mu nu sigma theta eta phi omega p"


def state_names(states: Sequence[str], taken: Collection[str]) -> list[str]:
    """The states in lower case if those names are free, and otherwise a run of plain letters."""
    count = len(states)
    options = [[state.lower() for state in states]]
    options += [list(letters[:count]) for letters in ("uvw", "xyz") if count <= len(letters)]
    options += [[f"{stem}{k + 1}" for k in range(count)] for stem in ("u", "x", "y", "z", "w")]
    for names in options:
        plain = all("'" not in name for name in names)
        if plain and len(set(names) - set(taken)) == count:
            return names
    return [fresh([f"u{k + 1}_"], taken).name for k in range(count)]


def parameter_names(
    groups: Sequence[sympy.Expr], taken: Collection[str], r0: sympy.Expr | None
) -> list[sympy.Symbol]:
    """A lone parameter keeps its name, r2/r1 is rho, b12 K2/K1 is a12, and R₀ is R0."""
    names: list[sympy.Symbol] = []
    for group in groups:
        wishes = []
        if r0 is not None and vanishes(group - r0):
            wishes.append("R0")
        stems = {symbol.name.rstrip("0123456789") for symbol in group.free_symbols}
        if len(stems) == 1:
            wishes.append("rho")
        for symbol in sorted(sympy.numer(group).free_symbols, key=str):
            if pair := re.search(r"(?<!\d)\d\d$", symbol.name):
                wishes += [f"{stem}{pair[0]}" for stem in ("a", "alpha")]
        used = {*taken, *map(str, names)}
        names.append(group if group.is_Symbol else fresh([*wishes, *_GREEK.split()], used))
    return names
