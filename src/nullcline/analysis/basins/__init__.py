"""The attractors of a model, and which starts lead to each."""

from nullcline.analysis.basins.results import Attractor, AttractorKind, Basins, Boundary
from nullcline.analysis.basins.search import basins_of, map_basins

__all__ = ["Attractor", "AttractorKind", "Basins", "Boundary", "basins_of", "map_basins"]
