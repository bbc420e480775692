"""From equations to the answers about an epidemic."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from numbers import Real

import numpy as np
import sympy

from nullcline.algebra.budget import OutOfTime, remaining, share, time_limit
from nullcline.algebra.polynomials import is_small, shortest, vanishes
from nullcline.algebra.signs import proves
from nullcline.analysis.domain import at_values, known_values, parameter_conditions
from nullcline.analysis.epidemic.compartments import (
    Compartments,
    dies_with,
    implicit_readings,
    population,
    rates_of,
    readings,
    split,
)
from nullcline.analysis.epidemic.course import Outbreak
from nullcline.analysis.epidemic.disease_free import disease_free, is_unstable, switched_off
from nullcline.analysis.epidemic.generation import linearized, next_generation, spectral_radius
from nullcline.analysis.epidemic.relations import find_relations
from nullcline.analysis.epidemic.results import Epidemic, Generation
from nullcline.analysis.terms import by_shape, terms
from nullcline.analysis.totals import check_totals
from nullcline.model.errors import InputError, listing
from nullcline.model.formulas.names import find
from nullcline.model.model import Model

# R₀ takes a moment and there is no answer without it, so it may outlast a tiny budget.
_LEAST_SECONDS = 5.0
_UNSTABLE = (
    "The disease-free state is unstable even without the disease, so R₀ holds only while the "
    "population is near it, and is no threshold for the long run."
)


def analyze_epidemic(
    model: Model,
    *,
    infected: Iterable[str] | None = None,
    new_infections: Mapping[str, str] | None = None,
    efficacy: float = 1.0,
    budget: float | None = None,
) -> Epidemic:
    """R₀ by the next-generation matrix, the peak, the final size, and the coverage to vaccinate.

    The `infected` states and the `new_infections` in each one's rate are read from the equations
    unless they are given. `efficacy` is the fraction of the vaccinated who become immune. R₀ needs
    no values; the peak and the final state need values and a start.
    """
    if not isinstance(efficacy, Real) or not 0 < efficacy <= 1:
        raise InputError(
            f"The efficacy must be above 0 and at most 1, not {efficacy!r}.",
            "Write 0.9 for a vaccine that protects 90%.",
        )
    if not model.autonomous:
        raise InputError(
            "The rates depend on time, and the next-generation matrix needs them not to.",
            "Replace seasonal rates by their averages for a first estimate.",
        )
    with time_limit(budget):
        seconds = remaining()
    try:
        with time_limit(max(seconds, _LEAST_SECONDS)):
            found, parts = _first_reading(model, _readings(model, infected, new_infections))
    except OutOfTime:
        raise InputError("The time budget ended before R0 was found.", "Raise --budget.") from None
    with time_limit(seconds):
        return _completed(replace(found, efficacy=float(efficacy)), parts)


def find_epidemic(
    model: Model, *, budget: float | None = None, course: bool = True
) -> Epidemic | None:
    """The analysis of a model whose equations show it to be an epidemic, and otherwise None.

    Without `course`, only R₀ and its working are found.
    """
    if not model.autonomous or not is_small(model.rates):
        return None
    with time_limit(budget), suppress(InputError, OutOfTime):
        found, parts = _first_reading(model, _readings(model, None, None))
        if _is_convincing(found, parts):
            return _completed(found, parts) if course else found
    return None


def _readings(
    model: Model, infected: Iterable[str] | None, new: Mapping[str, str] | None
) -> Iterator[Compartments]:
    def state(name: str) -> sympy.Symbol:
        return model.symbol(find(str(name).strip(), model.states, "state"))

    given = {state(name): model.formula(str(text)) for name, text in (new or {}).items()}
    if infected is None:
        for reading in (*readings(model), *implicit_readings(model)):
            yield _named(model, set(reading.infected), given) if given else reading
        if given:
            yield _named(model, set(given), given)
    else:
        names = infected.split(",") if isinstance(infected, str) else infected
        yield _named(model, set(map(state, names)), given)


def _named(
    model: Model, infected: set[sympy.Symbol], new: Mapping[sympy.Symbol, sympy.Expr]
) -> Compartments:
    """The user's own split, once it is checked."""
    if not infected:
        raise InputError("No infected state is named.", "Write, for example, --infected E,I.")
    if strangers := sorted(map(str, new.keys() - infected)):
        raise InputError(
            f"New infections are given for {listing(strangers)}, which is not infected."
        )
    names, rates = listing(x.name for x in model.variables if x in infected), rates_of(model)
    for x in (x for x in model.variables if x in infected):
        if not dies_with(rates[x], infected) or not dies_with(new.get(x, sympy.S.Zero), infected):
            raise InputError(
                f"With {names} at zero, {x} still changes, so there is no disease-free state.",
                "Name every state that carries the infection, the latent ones too.",
            )
    return split(model, infected, new or None)


def _first_reading(model: Model, options: Iterable[Compartments]) -> tuple[Epidemic, Compartments]:
    check_totals(model)
    refusals, rates = [], rates_of(model)
    for parts in options:
        try:
            state, totals = disease_free(model, parts)
            generation = next_generation(model, parts, state)
        except InputError as refusal:
            refusals.append(refusal)
            continue
        if parts.susceptible or generation.matrix is not None:
            zeros = (sympy.Eq(p, 0) for p in switched_off(model, parts))
            generation = replace(generation, provisos=(*generation.provisos, *zeros))
            others = {x: parts.new[x] - rates[x] for x in parts.infected}
            found = Epidemic(
                model,
                tuple(map(str, parts.infected)),
                tuple(map(str, parts.susceptible)),
                _cases(model, parts, generation),
                {x.name: new for x, new in parts.new.items()},
                {x.name: _remainder(rest) for x, rest in others.items()},
                {x.name: value for x, value in state.items()},
                totals,
                generation,
            )
            return found, parts
    raise next(
        iter(refusals),
        InputError(
            "No infection was found: no term moves members from one class to another on contact "
            "with states that can stay at zero.",
            "If this is an epidemic, name the infected states, as in --infected E,I.",
        ),
    )


def _remainder(formula: sympy.Expr) -> sympy.Expr:
    return min([formula, sympy.Add(*terms(formula)), shortest(formula)], key=sympy.count_ops)


def _cases(model: Model, parts: Compartments, generation: Generation) -> tuple[str, ...]:
    """The infectious states whose sum is followed: not vectors or germs, if hosts spread it."""
    columns = generation.transmission.T.tolist()
    infectious = [x for x, column in zip(parts.infected, columns, strict=True) if any(column)]
    hosts = parts.susceptible[:1] if generation.steps > 1 else parts.susceptible
    members = population(model, hosts)
    people = [x for x in infectious if x in members]
    return tuple(map(str, people or infectious[: 1 if generation.steps > 1 else None]))


def _is_convincing(found: Epidemic, parts: Compartments) -> bool:
    """Whether nothing more ordinary has the same equations."""
    model = found.model
    if not parts.susceptible:
        # One state with b I (N − I) is logistic growth as much as it is an epidemic.
        return len(parts.infected) > 1
    for shape in (s for new in parts.new.values() for s in by_shape(new, model.variables)):
        below = sympy.denom(shape)
        if below.is_Add and below.free_symbols & set(model.variables) == {parts.susceptible[0]}:
            return False  # Uptake that saturates in the resource alone is feeding.
    radius, given = found.r0_formula, parameter_conditions(model.without_values())
    # Binding and release moves members between classes too, but never multiplies them.
    return radius is None or (radius.is_number and radius != 1) or not proves(radius <= 1, given)


def _completed(found: Epidemic, parts: Compartments) -> Epidemic:
    model = found.model
    state = {model.symbol(name): value for name, value in found.disease_free.items()}
    try:
        if not model.missing and is_unstable(model, parts, state):
            found = _noted(found, _UNSTABLE)
        with suppress(OutOfTime), share(0.3):
            relations = find_relations(model, parts, state, found.totals, found.generation)
            found = replace(found, relations=relations)
        start = None if model.missing else _start(found, parts)
        if start is None:
            needs = "values and a start" if model.missing else "a start with someone infected"
            return _noted(found, f"Numbers for the peak and the final size need {needs}.")
        healthy = dict(zip(model.variables, map(sympy.Float, start), strict=True))
        here = (m.xreplace(healthy | known_values(model)) for m in linearized(model, parts))
        found = replace(found, effective=spectral_radius(*here))
        outbreak = Outbreak(model, parts, found.cases, start)
        history = outbreak.run()
        found = replace(found, peak=history.peak)
        if history.final is None:
            found = _noted(found, "The states had not settled when the run ended.")
        else:
            found = _ended(found, parts, start, history.final)
        if found.r0 is not None and found.r0 > 1 and (not found.peak or found.peak.time > 0):
            found = replace(found, courses=outbreak.courses(history, found.r0))
    except OutOfTime:
        return _noted(found, "The time budget ended before the runs did.")
    return found


def _noted(found: Epidemic, note: str) -> Epidemic:
    return replace(found, notes=(*found.notes, note))


def _start(found: Epidemic, parts: Compartments) -> np.ndarray | None:
    """The model's start, with each state that it leaves out as it is without the disease."""
    model = found.model
    start = {x: model.start.get(x.name, found.disease_free[x.name]) for x in model.variables}
    for total in found.totals:
        open_states = [
            x for x in parts.susceptible if total.law.has(x) and x.name not in model.start
        ]
        if open_states:
            start[open_states[0]] += total.amount - total.law.xreplace(start)
    numbers = {x: at_values(value, model) for x, value in start.items()}
    if not all(number.is_number and number.is_real for number in numbers.values()):
        return None
    if all(vanishes(numbers[x]) for x in parts.infected):
        return None
    return np.array(list(numbers.values()), dtype=float)


def _ended(found: Epidemic, parts: Compartments, start: np.ndarray, end: np.ndarray) -> Epidemic:
    model = found.model
    first, final = (dict(zip(model.states, map(float, s), strict=True)) for s in (start, end))
    endemic = any(final[name] > 0 for name in found.infected)
    rates, attack = rates_of(model), None
    # The drop in the susceptibles counts the infections only if nothing else changes them.
    closed = all(
        dies_with(term, [x]) and dies_with(term, parts.infected)
        for x in parts.susceptible
        for term in terms(rates[x])
    )
    pool = sum(first[name] for name in found.susceptible)
    if closed and found.generation.steps == 1 and pool > 0:
        attack = 1 - sum(final[name] for name in found.susceptible) / pool
    return replace(found, final=final, endemic=endemic, attack_rate=attack)
