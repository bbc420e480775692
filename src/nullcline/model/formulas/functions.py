"""The built-in functions: their names, how many arguments they take, and their SymPy forms."""

import sympy

_CIRCULAR = ("sin", "cos", "tan", "cot", "sec", "csc")
TRIGONOMETRIC = (*_CIRCULAR, *(f"{name}h" for name in _CIRCULAR))

SYMPY_FUNCTIONS = {
    **{name: getattr(sympy, name) for name in TRIGONOMETRIC},
    **{f"a{name}": getattr(sympy, f"a{name}") for name in TRIGONOMETRIC},
    "atan2": sympy.atan2,
    "exp": sympy.exp,
    "log": sympy.log,
    "abs": sympy.Abs,
    "sign": sympy.sign,
    "min": sympy.Min,
    "max": sympy.Max,
    "floor": sympy.floor,
    "ceil": sympy.ceiling,
    "mod": sympy.Mod,
    "heaviside": sympy.Heaviside,
}
ALIASES = {"ln": "log", "sgn": "sign", **{f"arc{name}": f"a{name}" for name in TRIGONOMETRIC}}
BUILT_IN = frozenset([*SYMPY_FUNCTIONS, *ALIASES, "sqrt", "log10", "log2", "if"])

_MANY = range(2, 101)
_COUNTS = {
    "min": _MANY,
    "max": _MANY,
    "mod": range(2, 3),
    "atan2": range(2, 3),
    "log": range(1, 3),
    "if": range(3, 4),
}


def argument_counts(function: str) -> range:
    return _COUNTS.get(function, range(1, 2))
