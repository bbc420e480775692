"""Qualitative analysis of ODE models: type the equations, get the phase plane.

Each name here is a lasting promise. Its module is imported on first use, which keeps the
command line quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from nullcline.analysis.equilibria import Continuum as Continuum
    from nullcline.analysis.equilibria import Equilibria as Equilibria
    from nullcline.analysis.equilibria import Equilibrium as Equilibrium
    from nullcline.analysis.equilibria import find_equilibria as find_equilibria
    from nullcline.analysis.nullclines import Nullclines as Nullclines
    from nullcline.analysis.nullclines import find_nullclines as find_nullclines
    from nullcline.analysis.simulation import Ensemble as Ensemble
    from nullcline.analysis.simulation import Run as Run
    from nullcline.analysis.simulation import simulate as simulate
    from nullcline.analysis.simulation import simulate_many as simulate_many
    from nullcline.figures import plot as plot
    from nullcline.figures import portrait as portrait
    from nullcline.formats.language import parse as parse
    from nullcline.library import catalog as catalog
    from nullcline.library import load as load
    from nullcline.model.errors import InputError as InputError
    from nullcline.model.evidence import Evidence as Evidence
    from nullcline.model.model import Model as Model
    from nullcline.report.analysis import Analysis as Analysis
    from nullcline.report.analysis import analyze as analyze

_EXPORTS = {
    "analysis.equilibria": "Continuum Equilibria Equilibrium find_equilibria",
    "analysis.nullclines": "Nullclines find_nullclines",
    "analysis.simulation": "Ensemble Run simulate simulate_many",
    "figures": "plot portrait",
    "formats.language": "parse",
    "library": "catalog load",
    "model.errors": "InputError",
    "model.evidence": "Evidence",
    "model.model": "Model",
    "report.analysis": "Analysis analyze",
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names.split()}

if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
