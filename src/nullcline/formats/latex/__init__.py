"""Equations in LaTeX, as they are pasted from a paper."""
