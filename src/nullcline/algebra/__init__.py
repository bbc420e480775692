"""Exact tools: polynomials, real roots, signs, intervals, and the time budget that bounds them."""
