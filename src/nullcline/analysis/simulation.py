"""What the states do over time, from one start or from many."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from nullcline.analysis.flow import Flow, evaluator
from nullcline.engine.choice import choose
from nullcline.engine.crossing import Formula
from nullcline.engine.diagnosis import Mask
from nullcline.engine.ensemble import Ensemble, solve_many
from nullcline.engine.lowering import real_value
from nullcline.engine.outcome import Cause, Outcome
from nullcline.engine.problem import Problem
from nullcline.engine.program import Array
from nullcline.engine.single import Condition, solve
from nullcline.engine.solution import Solution
from nullcline.engine.span import telling_span
from nullcline.model.errors import InputError, listing
from nullcline.model.model import Model

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Ensemble", "Outcome", "Run", "simulate", "simulate_many"]

_MOST_SAMPLES = 10_000_000
_RTOL_RANGE = 1e-14, 1e-2

_ENDINGS = {
    Cause.BLOW_UP: "The solution blows up: it becomes infinite at {when}.",
    Cause.NO_RATES: "The run ends at {when}, where the rates stop being defined ({where}).",
    Cause.OVERFLOW: (
        "The run ends at {when}, where the numbers outgrow floating point ({where}). "
        "This is fast growth, with no sign of a blow-up within the span."
    ),
    Cause.TOO_MANY_STEPS: (
        "The run ends at {when}, having used all the steps allowed. Try a shorter span or a "
        "looser tolerance; if a switch is thrown ever faster, smooth it."
    ),
}


@dataclass(frozen=True, eq=False)
class Run:
    """A model's states over time."""

    model: Model
    t: Array
    values: Mapping[str, Array]
    """The values at the times `t`: each state's by its name, then each shown formula's."""
    outcome: Outcome
    end: float
    """The time at which the run ended."""
    notes: tuple[str, ...] = ()
    """What was chosen on the user's behalf, and why the run ended early if it did."""

    def to_frame(self) -> "pd.DataFrame":
        """A table with a column for the time, then one for each of `values`."""
        import pandas as pd

        return pd.DataFrame({self.model.time: self.t, **self.values})


def simulate(
    model: Model,
    until: float | None = None,
    *,
    start: Mapping[str, Any] | None = None,
    samples: int | None = None,
    rtol: float | None = None,
    atol: float | None = None,
    stop: str | None = None,
    show: Iterable[str] = (),
    engine: str | None = None,
) -> Run:
    """Integrate a model from time 0 to `until`, backward if that is negative.

    Without `until`, the span is the model's view of time, or else one that shows the behavior.
    `start` overrides the model's own. `samples` asks for evenly spaced times; by default they are
    close enough to draw. The run ends once the condition `stop` holds, and `show` adds formulas.

    The method is DOP853, or Rodas5P while the run is stiff. The relative tolerance is 1e-10 and
    there is no absolute one, so that a tiny population is as accurate as a large one. A run that
    ends early is cut there.
    """
    if start is not None:
        if not isinstance(start, Mapping):
            example = f'Write, for example, start={{"{model.states[0]}": 1}}.'
            raise InputError("The start must give values by name.", example)
        model = model.with_start(start)
    if samples is not None:
        _check_count("samples", samples, 2, _MOST_SAMPLES)
    texts = [show] if isinstance(show, str) else list(show)
    shown = evaluator([model.formula(text) for text in texts], model)
    flow = Flow(model)
    state, notes = _start(flow)

    first = 0.0
    if until is None and model.time in model.views:
        low, high = map(real_value, model.views[model.time])
        first, until = (max(low, 0.0), high) if high > 0 else (high, low)
    problem = _problem(flow, 1.0 if until is None else until, rtol, atol)
    if until is None:
        problem = replace(problem, until=telling_span(problem, state, engine))
    condition = None if stop is None else _condition(flow, stop, state)
    solution = solve(problem, state, stop=condition, engine=engine)

    times = _times(solution, first, problem.until, samples)
    points = solution.curve(times)
    columns = np.hstack([points, shown(points, times)]).T.copy()
    times.flags.writeable = columns.flags.writeable = False
    values = dict(zip([*model.states, *texts], columns, strict=True))
    notes += _ending(model, solution)
    return Run(model, times, MappingProxyType(values), solution.outcome, solution.end, notes)


def simulate_many(
    model: Model,
    starts: ArrayLike,
    until: float,
    *,
    rtol: float | None = None,
    atol: float | None = None,
    threads: int | None = None,
    engine: str | None = None,
) -> Ensemble:
    """Integrate from each row of `starts`, and keep where each run ends.

    The runs share the processor's vector lanes and, by default, all its cores. Each has its own
    steps and outcome, and none depends on the others or on the number of threads.
    """
    problem = _problem(Flow(model), until, rtol, atol)
    if threads is not None:
        _check_count("threads", threads, 1, 1024)
    layout = f"Give one row for each run, holding {listing(model.states)}."
    try:
        states = np.asarray(starts, dtype=float)
    except (TypeError, ValueError):
        raise InputError("The starts are not a table of numbers.", layout) from None
    if states.ndim == 1 and (len(model.states) == 1 or not len(states)):
        states = states.reshape(-1, len(model.states))
    if states.ndim != 2 or states.shape[1] != len(model.states):
        raise InputError(f"The starts have the shape {states.shape}.", layout)
    if not np.isfinite(states).all():
        row = np.isfinite(states).all(axis=1).argmin()
        raise InputError(f"Row {row} of the starts is not finite: {states[row].tolist()}.")
    return solve_many(problem, states, threads=threads, engine=choose(engine))


def _problem(flow: Flow, until: float, rtol: float | None, atol: float | None) -> Problem:
    relative = Problem.rtol if rtol is None else _finite("rtol", rtol)
    absolute = Problem.atol if atol is None else _finite("atol", atol)
    low, high = _RTOL_RANGE
    if not low <= relative <= high:
        raise InputError(f"rtol must lie between {low:g} and {high:g}, not {relative:g}.")
    if absolute < 0:
        raise InputError(f"atol must not be negative, and it is {absolute:g}.")
    span = _finite("until", until)
    if span == 0:
        raise InputError("until must not be 0, where the run starts.", "Give a later time.")
    return Problem(flow.system, flow.parameters, span, relative, absolute)


def _finite(name: str, given: Any) -> float:
    try:
        number = float(given)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{name} must be a finite number, not {given!r}.")
    return number


def _check_count(name: str, given: Any, low: int, high: int) -> None:
    if not isinstance(given, Integral) or not low <= int(given) <= high:
        raise InputError(f"{name} must be a whole number from {low} to {high:,}, not {given!r}.")


def _start(flow: Flow) -> tuple[Array, tuple[str, ...]]:
    """The start, with any missing values chosen, and a note of that choice."""
    model = flow.model
    given = [name for name in model.states if name in model.start]
    numbers = evaluator([model.start[name] for name in given], model)(np.zeros(len(model.states)))
    for name, number in zip(given, numbers, strict=True):
        if math.isnan(number):
            raise InputError(f"The start {name}(0) = {model.start[name]} is not a real number.")
    missing = np.array([name not in given for name in model.states])
    state = np.zeros(len(missing))
    state[~missing] = numbers
    if not missing.any():
        return state, ()

    state = _moving_start(flow, state, _unfilled(flow, state, missing) if given else missing)
    chosen = [(name, state[index]) for index, name in enumerate(model.states) if missing[index]]
    names = listing(name for name, _ in chosen)
    values = listing(f"{name}(0) = {value:g}" for name, value in chosen)
    return state, (f"No start was given for {names}, so the run uses {values}.",)


def _unfilled(flow: Flow, state: Array, missing: Mask) -> Mask:
    """The missing states that cannot start at zero, because the others would never move them.

    The rest, such as the recovered in an epidemic or a velocity, do start there.
    """
    if not np.isfinite(flow.rates(state)).all():
        return missing
    unfilled = missing.copy()
    for _ in range(missing.sum()):
        unfilled &= flow.rates(np.where(missing & ~unfilled, 1e-3, state)) == 0
    return unfilled


def _moving_start(flow: Flow, state: Array, free: Mask) -> Array:
    """Fill in the free states from the low part of their views, where the rates are not zero."""
    views = [flow.model.views.get(name, (0, 1)) for name in flow.model.states]
    low, high = np.array([[real_value(end) for end in view] for view in views]).T
    # Unequal shares in an unround ratio keep the start off a textbook model's invariant lines.
    stagger = np.linspace(1, 1.7, len(state))
    shares = np.array([0.1, 0.23, 0.47, 1.7, 13, -0.3])[:, None] * stagger
    rounded = np.vectorize(lambda value: float(f"{value:.3g}"))(low + shares * (high - low))
    candidates = np.where(free, rounded, state)
    rates = flow.rates(candidates)
    merit = np.isfinite(rates).all(axis=1) * (1 + (abs(rates) > 1e-14).any(axis=1))
    return np.array(candidates[merit.argmax()])


def _condition(flow: Flow, text: str, start: Array) -> Condition:
    def from_one_side(left: sp.Expr, right: sp.Expr) -> sp.Basic:
        # A computed run steps over an equality, so it is met by reaching the other side.
        above = evaluator(left - right, flow.model)(start) > 0
        return left <= right if above else left >= right

    program = flow.system.lower(flow.model.condition(text).replace(sp.Eq, from_one_side))
    return Formula(program, len(start), flow.parameters)


def _times(solution: Solution, first: float, until: float, samples: int | None) -> Array:
    """The times to report: from `first` to wherever the run got, that time included."""
    reached = solution.reached
    first = first if abs(first) < abs(reached) else 0.0
    if samples is None:
        times = solution.outline()
        times = np.append(first, times[abs(times) > abs(first)])
    else:
        times = np.linspace(first, until, samples)
    return np.append(times[abs(times) < abs(reached)], reached)


def _ending(model: Model, solution: Solution) -> tuple[str, ...]:
    if solution.cause not in _ENDINGS:
        return ()
    state = zip(model.states, solution.final, strict=True)
    where = ", ".join(f"{name} = {value:.4g}" for name, value in state)
    when = f"{model.time} = {solution.end:.7g}"
    return (_ENDINGS[solution.cause].format(when=when, where=where),)
