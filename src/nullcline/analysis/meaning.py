"""What a state of a population model means, in the user's own labels."""

from collections.abc import Collection

import numpy as np
import sympy

from nullcline.analysis.equilibria.system import System
from nullcline.analysis.simulation import Run
from nullcline.analysis.values import at_values
from nullcline.model.errors import listing
from nullcline.model.model import Model


def species(model: Model) -> list[str]:
    """The states that stay at zero once they are there, as a species does."""
    triples = zip(model.states, model.variables, model.rates, strict=True)
    return [n for n, x, rate in triples if rate.xreplace({x: sympy.S.Zero}) in (0, sympy.nan)]


def are_populations(model: Model) -> bool:
    """Whether the states can be said to persist or die out, as a drug or a temperature cannot.

    Some species must be able to grow: what can only decay is no population.
    """
    rates = (model.rates[model.states.index(name)] for name in species(model))
    return not all(map(_is_loss, rates))


def _is_loss(rate: sympy.Expr) -> bool:
    """Whether a rate is minus a product of powers."""
    coefficient, factors = rate.as_coeff_mul()
    return bool(coefficient < 0) and all(factor.as_base_exp()[0].is_Atom for factor in factors)


def fate(model: Model, present: Collection[str]) -> str:
    """A clause on who persists when only the `present` states are above zero.

    It uses "will" wherever a label is the subject, since a label may be singular or plural.
    """
    alive = listing(model.label(name) for name in model.states if name in present)
    gone = listing(model.label(name) for name in model.states if name not in present)
    living = are_populations(model)
    stay, go = ("persist", "die out") if living else ("stay above zero", "fall to zero")
    if not gone:
        if living and len(species(model)) == len(present) > 1:
            return f"{alive} will coexist"
        return f"{alive} will {({1: '', 2: 'both '}).get(len(present), 'all ')}{stay}"
    if not alive:
        return f"{gone} will {go}"
    return f"{alive} will {stay} while {gone} will {go}"


def is_regular(system: System, positive: Collection[str] = ()) -> bool:
    """Whether signs alone show that the rates are defined in the domain and on its edge.

    `positive` names the parameters that have no value, but are known to be above zero.
    """
    model = system.model
    signed = {model.symbol(n): sympy.Dummy(nonnegative=True) for n in system.domain.nonnegative}
    signed |= {model.symbol(name): sympy.Dummy(positive=True) for name in positive}
    signed = {x: sympy.Dummy(real=True) for x in model.variables} | signed
    parts = {part for rate in model.rates for part in rate.atoms(sympy.Pow, sympy.log)}
    risky = {p.args[0] for p in parts if not (p.is_Pow and p.exp.is_nonnegative)}
    return all(
        any(not form.has(*model.variables) or form.xreplace(signed).is_nonzero for form in forms)
        for forms in ((at_values(base, model), system.restrict(base)) for base in risky)
    )


def first_zero(run: Run) -> tuple[str, float] | None:
    """The first state to fall through zero for good, and when it does."""
    times = {}
    for name in run.model.states:
        values = run.values[name]
        below = int(np.argmax(values < 0))
        if below and (values[below:] < 0).all():
            times[name] = float(np.interp(0, values[[below, below - 1]], run.t[[below, below - 1]]))
    return min(times.items(), key=lambda item: item[1], default=None)
