"""Limit cycles and neutral families, with proof that they exist or that there are none."""

from nullcline.analysis.cycles.numerical import closed_orbits
from nullcline.analysis.cycles.results import Cycles, Family, LimitCycle
from nullcline.analysis.cycles.shooting import PeriodicOrbit, refine_orbit

__all__ = ["Cycles", "Family", "LimitCycle", "PeriodicOrbit", "closed_orbits", "refine_orbit"]
