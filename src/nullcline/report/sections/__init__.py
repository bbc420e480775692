"""Each result in words, formulas and figures. One module writes one section of a report."""
