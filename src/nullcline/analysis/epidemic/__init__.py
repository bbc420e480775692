"""Epidemics: the reproduction number, the peak, the final size and vaccination."""

from nullcline.analysis.epidemic.analysis import analyze_epidemic, find_epidemic
from nullcline.analysis.epidemic.results import Course, Epidemic, Generation, Peak, Relations

__all__ = [
    "Course",
    "Epidemic",
    "Generation",
    "Peak",
    "Relations",
    "analyze_epidemic",
    "find_epidemic",
]
