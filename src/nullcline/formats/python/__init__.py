"""Models from Python: SymPy expressions, and functions written for SciPy's integrators."""
