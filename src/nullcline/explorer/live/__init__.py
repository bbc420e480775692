"""Floating-point answers in milliseconds, for every position of a slider.

The algebra is done once for a model, with its parameters left as inputs. Nothing here is proved.
"""
