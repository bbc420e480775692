"""Formulas as people write them: read from text, turned into SymPy, and printed back."""
