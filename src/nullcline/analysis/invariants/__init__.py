"""Quantities that a flow conserves, and the smaller model that they leave."""

from nullcline.analysis.invariants.integrals import first_integrals
from nullcline.analysis.invariants.levels import level_portrait, with_level_curves
from nullcline.analysis.invariants.results import Invariant, Invariants, Reduction, Solution
from nullcline.analysis.invariants.search import find_invariants

__all__ = [
    "Invariant",
    "Invariants",
    "Reduction",
    "Solution",
    "find_invariants",
    "first_integrals",
    "level_portrait",
    "with_level_curves",
]
