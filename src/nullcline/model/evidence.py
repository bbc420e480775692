"""How sure a claim is."""

from collections.abc import Iterable
from enum import StrEnum


class Evidence(StrEnum):
    """The label on every claim, from strongest to weakest."""

    PROVED = "proved"
    """Exact algebra or interval arithmetic decided it."""
    NUMERICAL = "numerical"
    """Floating point converged."""
    UNDECIDED = "undecided"
    """Neither; the result says why."""


def weakest(labels: Iterable[Evidence]) -> Evidence:
    """The label of a claim that rests on all of `labels`."""
    return max(labels, key=list(Evidence).index, default=Evidence.PROVED)
