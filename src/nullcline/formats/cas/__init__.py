"""Systems written for Maple or Mathematica."""
