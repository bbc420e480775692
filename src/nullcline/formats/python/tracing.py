"""Stand-ins for numbers, which record the formulas that a Python function computes."""

import math
import operator
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from numbers import Real
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
import sympy

from nullcline.formats.building import double_value
from nullcline.model.errors import InputError
from nullcline.model.formulas.functions import ALIASES, SYMPY_FUNCTIONS
from nullcline.model.numbers import exact

_MOST_PATHS = 256
_FUNCTIONS: dict[str, Callable[..., sympy.Expr]] = {
    **SYMPY_FUNCTIONS,
    **{alias: SYMPY_FUNCTIONS[name] for alias, name in ALIASES.items()},
    **dict.fromkeys(["fabs", "absolute"], sympy.Abs),
    **dict.fromkeys(["pow", "power"], sympy.Pow),
    "sqrt": sympy.sqrt,
    "arctan2": sympy.atan2,
    "minimum": sympy.Min,
    "maximum": sympy.Max,
    "heaviside": lambda x, middle: sympy.Piecewise((1, x > 0), (0, x < 0), (middle, True)),
    "log10": lambda x: sympy.log(x, 10),
    "log2": lambda x: sympy.log(x, 2),
    "log1p": lambda x: sympy.log(1 + x),
    "expm1": lambda x: sympy.exp(x) - 1,
    "hypot": lambda x, y: sympy.sqrt(x**2 + y**2),
}
_CONSTANTS = {math.pi: sympy.pi, math.tau: 2 * sympy.pi, math.e: sympy.E}


@dataclass
class Path:
    """The answers given to a function's `if`s in one run of it."""

    planned: list[bool]
    taken: dict[sympy.Basic, bool] = field(default_factory=dict)

    def decide(self, condition: sympy.Basic) -> bool:
        if condition in (sympy.true, sympy.false):
            return bool(condition)
        if condition not in self.taken:
            if len(self.taken) >= _MOST_PATHS.bit_length() * 4:
                raise _too_many_paths()
            count = len(self.taken)
            self.taken[condition] = self.planned[count] if count < len(self.planned) else True
        return self.taken[condition]


def paths() -> Iterator[Path]:
    """Every way through a function. Run it on each path before asking for the next."""
    waiting: list[list[bool]] = [[]]
    for _ in range(_MOST_PATHS):
        yield (path := Path(waiting.pop()))
        answers = list(path.taken.values())
        waiting += ([*answers[:i], False] for i in range(len(path.planned), len(answers)))
        if not waiting:
            return
    raise _too_many_paths()


def _too_many_paths() -> InputError:
    return InputError(
        f"The function branches past the limit of {_MOST_PATHS} ways.",
        "Type the equations instead.",
    )


def _method(operation: Callable[..., Any], reflected: bool = False) -> Callable[..., Any]:
    def method(self: "Traced", *others: object) -> Any:
        if not all(isinstance(other, Traced | Real | np.bool_) for other in others):
            return NotImplemented
        operands = [self.formula, *map(formula_of, others)]
        result = operation(*(operands[::-1] if reflected else operands))
        return (
            Traced(result, self.path)
            if isinstance(result, sympy.Expr)
            else self.path.decide(result)
        )

    return method


class Traced:
    def __init__(self, formula: sympy.Expr, path: Path) -> None:
        self.formula, self.path = formula, path

    def __float__(self) -> float:
        raise TypeError("it needs a plain number here")

    def __bool__(self) -> bool:
        return self.path.decide(sympy.Ne(self.formula, 0))


# NumPy applies exp, sin and the others to an object by calling its method of that name.
for _name, _function in _FUNCTIONS.items():
    setattr(Traced, _name, _method(_function))
for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow"):
    setattr(Traced, f"__r{_name}__", _method(getattr(operator, _name), reflected=True))
    setattr(Traced, f"__{_name}__", _method(getattr(operator, _name)))
for _name in ("lt", "le", "gt", "ge", "eq", "ne"):
    setattr(Traced, f"__{_name}__", _method(getattr(sympy, _name.title())))
for _name in ("neg", "pos", "abs"):
    setattr(Traced, f"__{_name}__", _method(getattr(operator, _name)))


def formula_of(value: Any) -> sympy.Expr:
    if isinstance(value, Traced):
        return value.formula
    if isinstance(value, float):
        return _CONSTANTS.get(value) or double_value(float(exact(value)))
    return exact(int(value) if isinstance(value, np.bool_) else value)


def traceable(function: Any, seen: dict[int, Any]) -> Any:
    """A copy of a function that sees versions of math and NumPy which accept stand-ins.

    The function itself, its module and the two libraries are left as they are. `seen` holds the
    copies made so far.
    """
    if not isinstance(function, FunctionType):
        return function
    if id(function) in seen:
        return seen[id(function)]

    def adapted(value: Any) -> Any:
        if value is math or value is np:
            return _Library(value)
        if isinstance(value, FunctionType) and value.__globals__ is function.__globals__:
            return traceable(value, seen)
        name = getattr(value, "__name__", "")
        for library in (math, np):
            if isinstance(name, str) and vars(library).get(name) is value:
                return getattr(_Library(library), name)
        return value

    space, closure = dict(function.__globals__), function.__closure__ or ()
    cells = tuple(CellType() for _ in closure)
    copy = FunctionType(function.__code__, space, None, function.__defaults__, cells)
    copy.__kwdefaults__ = function.__kwdefaults__
    seen[id(function)] = copy
    space |= {name: adapted(space[name]) for name in _names(function.__code__) if name in space}
    for cell, original in zip(cells, closure, strict=True):
        with suppress(ValueError):  # A name that is not bound yet has an empty cell.
            cell.cell_contents = adapted(original.cell_contents)
    return copy


def _names(code: CodeType) -> set[str]:
    inner = (_names(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)


class _Library:
    def __init__(self, library: ModuleType) -> None:
        self._library = library

    def __getattr__(self, name: str) -> Any:
        original = getattr(self._library, name)

        def holding_objects(*arguments: Any, **options: Any) -> Any:
            return original(*arguments[:1], **{**options, "dtype": object})

        def applied(*arguments: Any, **options: Any) -> Any:
            traced = [argument for argument in arguments if isinstance(argument, Traced)]
            if options or not traced or any(np.ndim(argument) for argument in arguments):
                return original(*arguments, **options)
            return Traced(_FUNCTIONS[name](*map(formula_of, arguments)), traced[0].path)

        if name in ("zeros", "ones", "empty", "zeros_like", "empty_like"):
            return holding_objects
        return applied if name in _FUNCTIONS and name not in ("min", "max") else original
