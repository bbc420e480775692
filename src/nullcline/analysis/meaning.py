"""What a state of a population model means, in the user's own labels."""

from collections.abc import Collection

import sympy

from nullcline.model.errors import listing
from nullcline.model.model import Model


def are_species(model: Model) -> bool:
    """Whether every state stays at zero once it is there, as a species does."""
    pairs = zip(model.variables, model.rates, strict=True)
    return all(rate.xreplace({state: sympy.S.Zero}) in (0, sympy.nan) for state, rate in pairs)


def fate(model: Model, present: Collection[str]) -> str:
    """A clause on who persists when only the `present` states are above zero.

    It uses "will" wherever a label is the subject, since a label may be singular or plural.
    """
    alive = listing(model.label(name) for name in model.states if name in present)
    gone = listing(model.label(name) for name in model.states if name not in present)
    if not gone:
        if len(present) > 1 and are_species(model):
            return f"{alive} will coexist"
        return f"{alive} will {({1: '', 2: 'both '}).get(len(present), 'all ')}persist"
    if not alive:
        return f"{gone} will die out"
    return f"{alive} will persist while {gone} will die out"
