"""Models from Python: SymPy expressions, and functions written for SciPy's integrators."""

from nullcline.formats.python.expressions import from_sympy
from nullcline.formats.python.functions import from_function

__all__ = ["from_function", "from_sympy"]
