"""Quantities that a flow conserves, and the smaller model that they leave."""

from nullcline.analysis.invariants.levels import level_portrait, planar_model
from nullcline.analysis.invariants.results import Invariant, Invariants, Reduction, Solution
from nullcline.analysis.invariants.search import find_invariants

__all__ = [
    "Invariant",
    "Invariants",
    "Reduction",
    "Solution",
    "find_invariants",
    "level_portrait",
    "planar_model",
]
