"""A model from a function written for odeint or solve_ivp, by running it on symbols."""

import inspect
import re
import traceback
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import sympy

from nullcline.formats.python.tracing import Path, Traced, formula_of, paths, traceable
from nullcline.model.errors import InputError
from nullcline.model.model import Model
from nullcline.model.numbers import Amount

_Run = tuple[list[tuple[sympy.Basic, bool]], list[sympy.Expr]]
"""The answers to a function's conditions, and the rates that it then gives."""


def from_function(
    function: Callable[..., Any],
    states: str | Sequence[str],
    *,
    values: Mapping[str, Amount] | None = None,
    start: Mapping[str, Amount] | None = None,
    time_first: bool | None = None,
) -> Model:
    """The model that f(t, y, a, b) or f(y, t, a, b) computes. `states` names the entries of y.

    Each further argument is a parameter, whose value comes from `values`, else from its default.
    `time_first` is needed only if neither of the first two arguments is named t or time.
    """
    names = re.findall(r"[^\s,]+", states) if isinstance(states, str) else list(states)
    arguments = list(inspect.signature(function).parameters.values())
    if time_first is None:
        time_first = _is_time_first([argument.name for argument in arguments[:2]])
    extra = [a for a in arguments[2:] if a.kind not in (a.VAR_POSITIONAL, a.VAR_KEYWORD)]
    defaults = {a.name: a.default for a in extra if isinstance(a.default, int | float)}
    parameters = [a.name for a in extra if a.default is a.empty or a.name in defaults]
    if len({"t", *names, *parameters}) <= len(names) + len(parameters):
        raise InputError("The states, the parameters and t need different names.")
    runs: list[_Run] = []
    for path in paths():
        rates = _trace(function, path, names, parameters, time_first)
        runs.append((list(path.taken.items()), rates))
    first = _trace(function, Path([]), names, parameters, time_first)
    if first != runs[0][1]:
        raise InputError(
            "The function gives other rates each time, and models with noise are not supported."
        )
    formulas = {name: _merged(runs, index, 0) for index, name in enumerate(names)}
    numbers = {name: formula_of(default) for name, default in defaults.items()}
    given = {**numbers, **(values or {})}
    if strays := given.keys() - parameters:
        raise InputError(f"The function has no parameter named {min(strays)}.")
    ordered = {name: given[name] for name in parameters if name in given}
    return Model.from_rates(formulas, values=ordered, start=start)


def _is_time_first(arguments: list[str]) -> bool:
    timely = [name.lower().strip("_") in ("t", "time", "tau", "") for name in arguments]
    if sorted(timely) != [False, True]:
        raise InputError(
            "The function's first two arguments must be time and the states.",
            "Name one of them t, or pass time_first=True (solve_ivp) or False (odeint).",
        )
    return timely[0]


def _trace(
    function: Callable[..., Any], path: Path, states: list[str], parameters: list[str], first: bool
) -> list[sympy.Expr]:
    def stand_in(name: str) -> Traced:
        return Traced(sympy.Symbol(name, real=True), path)

    leading = (stand_in("t"), np.array([stand_in(state) for state in states], dtype=object))
    try:
        named = {name: stand_in(name) for name in parameters}
        result = traceable(function, {})(*(leading if first else leading[::-1]), **named)
        rates = [formula_of(rate) for rate in np.ravel(np.array(result, dtype=object))]
    except (TypeError, ValueError, AttributeError, LookupError, ArithmeticError) as error:
        if isinstance(error, InputError):
            raise
        code = getattr(function, "__code__", None)
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f" at line {f.lineno}" for f in frames if code and f.filename == code.co_filename]
        raise InputError(
            f"The function cannot be followed with symbols{''.join(lines[-1:])}: {error}.",
            "Name every state, give each parameter an argument of its own, and use only "
            "arithmetic, conditions and the functions of math or NumPy.",
        ) from error
    if len(rates) != len(states):
        raise InputError(f"The function gives {len(rates)} rates for {len(states)} states.")
    return rates


def _merged(runs: list[_Run], index: int, depth: int) -> sympy.Expr:
    """One rate, from the runs that agree in their first `depth` answers."""
    if len({rates[index] for _, rates in runs}) == 1:
        return runs[0][1][index]
    condition = runs[0][0][depth][0]
    yes, no = (
        _merged([run for run in runs if run[0][depth][1] == answer], index, depth + 1)
        for answer in (True, False)
    )
    return yes if yes == no else sympy.Piecewise((yes, condition), (no, True))
