"""Proofs that trajectories are bounded, and of where they all end."""

from nullcline.analysis.global_stability.results import (
    Attraction,
    Confinement,
    GlobalStability,
    Shape,
)
from nullcline.analysis.global_stability.search import (
    find_global_stability,
    global_stability_given,
)

__all__ = [
    "Attraction",
    "Confinement",
    "GlobalStability",
    "Shape",
    "find_global_stability",
    "global_stability_given",
]
