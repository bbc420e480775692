"""Bifurcation diagrams in one or two parameters, with no starting point and no tuning."""

from nullcline.analysis.bifurcation.results import (
    CONNECTIONS,
    Bifurcation,
    Branch,
    Criticality,
    Curve,
    Diagram,
    Event,
    Limit,
    Peaks,
    PlaneDiagram,
    Zone,
)
from nullcline.analysis.bifurcation.search import bifurcate

__all__ = [
    "CONNECTIONS",
    "Bifurcation",
    "Branch",
    "Criticality",
    "Curve",
    "Diagram",
    "Event",
    "Limit",
    "Peaks",
    "PlaneDiagram",
    "Zone",
    "bifurcate",
]
