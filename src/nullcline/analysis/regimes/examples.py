"""A portrait at the witness of each regime."""

from nullcline.algebra.budget import time_limit
from nullcline.analysis.phase_portrait import PhasePortrait, phase_portrait
from nullcline.analysis.regimes.results import Regimes

MOST_PORTRAITS = 9
_SECONDS = 3.0
_ROMAN = ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")


def numeral(index: int) -> str:
    """The name of the regime at an index: I, II and so on, and plain numbers past XXXIX."""
    tens, ones = divmod(index + 1, 10)
    return "X" * tens + _ROMAN[ones] if tens < 4 else str(index + 1)


def example_portraits(regimes: Regimes) -> list[PhasePortrait]:
    """The portraits of the first regimes, as many as a page can hold."""
    portraits = []
    for index in range(min(len(regimes), MOST_PORTRAITS)):
        with time_limit(_SECONDS):
            portraits.append(phase_portrait(regimes.example(index)))
    return portraits
