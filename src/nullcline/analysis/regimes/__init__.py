"""The division of parameter space by which equilibria are feasible and stable."""

from nullcline.analysis.regimes.results import (
    Border,
    Change,
    Extent,
    Family,
    Linearization,
    Member,
    Regime,
    Regimes,
    Stretch,
)
from nullcline.analysis.regimes.search import find_regimes

__all__ = [
    "Border",
    "Change",
    "Extent",
    "Family",
    "Linearization",
    "Member",
    "Regime",
    "Regimes",
    "Stretch",
    "find_regimes",
]
