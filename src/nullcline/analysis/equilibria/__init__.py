"""Every equilibrium of a model, classified, with proof that none is missing."""

from nullcline.analysis.equilibria.results import (
    Continuum,
    Equilibria,
    Equilibrium,
    Kind,
    Stability,
)
from nullcline.analysis.equilibria.search import find_equilibria

__all__ = ["Continuum", "Equilibria", "Equilibrium", "Kind", "Stability", "find_equilibria"]
