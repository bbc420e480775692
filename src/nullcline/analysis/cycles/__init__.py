"""Limit cycles and neutral families, with proof that they exist or that there are none."""

from nullcline.analysis.cycles.numerical import closed_orbits
from nullcline.analysis.cycles.portrait import with_cycles
from nullcline.analysis.cycles.results import (
    Argument,
    Cycles,
    Family,
    LimitCycle,
    NoCycles,
    TrappingRegion,
)
from nullcline.analysis.cycles.search import cycles_given, find_cycles

__all__ = [
    "Argument",
    "Cycles",
    "Family",
    "LimitCycle",
    "NoCycles",
    "TrappingRegion",
    "closed_orbits",
    "cycles_given",
    "find_cycles",
    "with_cycles",
]
