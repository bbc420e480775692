"""What other formats can state and a system of ordinary differential equations cannot."""

from typing import Literal

from nullcline.model.errors import InputError
from nullcline.model.formulas.tokens import Token

Feature = Literal[
    "delays",
    "noise",
    "events and resets",
    "algebraic rules",
    "tables",
    "maps",
    "integrals",
    "partial derivatives",
    "other files",
]
_ADVICE: dict[Feature, str] = {
    "delays": "Model a delay by a chain of extra states.",
    "noise": "Remove the random terms to study the deterministic model.",
    "events and resets": "A switch in a rate can be written as a condition on time or the states.",
    "algebraic rules": "Solve the constraint for one quantity, and give that as a formula.",
    "tables": "Give the values as a formula.",
    "maps": "Only differential equations can be read.",
    "integrals": "Make the integral a state with an equation of its own.",
    "partial derivatives": "Only ordinary differential equations can be read.",
    "other files": "Put the whole model in one file.",
}


def unsupported(at: Token, word: str, feature: Feature) -> InputError:
    """The refusal of `word`, as the file spells it."""
    return at.error(
        f"{word} cannot be read: models with {feature} are not supported.", _ADVICE[feature]
    )
