"""Numerical integration of a plain SymPy system, by compiled code or by SciPy."""
