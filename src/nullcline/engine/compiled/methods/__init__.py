"""Steppers, each written once for any number of lanes and of states."""
