"""The answer that opens a report."""

import sympy

from nullcline.analysis.equilibria import Equilibria, Equilibrium, Kind, Stability
from nullcline.analysis.meaning import fate
from nullcline.analysis.overview import Overview
from nullcline.analysis.simulation import Outcome
from nullcline.model.evidence import Evidence
from nullcline.report.document import Code, Math, Text
from nullcline.report.sections.equilibria import continuum_conditions, place
from nullcline.report.typeset import ABOUT, EQUALS, chain, count, formula, number, row, series

_MOST_NAMED = 4


def verdict(overview: Overview) -> list[Text]:
    """What happens to the states, in two or three sentences."""
    model, run = overview.model, overview.run
    if model.missing:
        names = series(formula(model, name) for name in model.missing)
        example = Code(f"--set {model.missing[0]}=1")
        return ["What happens depends on ", names, ". Give values, as in ", example, "."]
    if overview.equilibria is None:
        text: list[Text] = ["The rates depend on time, so the model is followed from its start."]
    else:
        text = _long_run(overview.equilibria)
    if run is not None and run.outcome is Outcome.BLOW_UP:
        when = chain(formula(model, model.time), ABOUT, number(run.end))
        text += [" From the start below, the solution becomes infinite at ", when, "."]
    return text


def located(equilibria: Equilibria, equilibrium: Equilibrium) -> Math:
    """An equilibrium with the names of its coordinates: (x, y) = (1, 1)."""
    model = equilibria.model
    names = [formula(model, name) for name in model.states]
    return chain(row(names) if len(names) > 1 else names[0], EQUALS, place(model, equilibrium))


def fate_at(equilibria: Equilibria, equilibrium: Equilibrium) -> str:
    """Who persists at an equilibrium; nothing if the states are not populations."""
    model = equilibria.model
    if equilibria.domain.nonnegative != model.states:
        return ""
    return fate(model, [name for name, value in equilibrium.state.items() if value > 0])


def _long_run(equilibria: Equilibria) -> list[Text]:
    stable, feasible = equilibria.stable, equilibria.feasible
    found = "" if equilibria.complete is Evidence.PROVED else " found"
    if len(stable) == 1:
        how = "spiral in to" if stable[0].kind is Kind.SPIRAL else "settle at"
        text: list[Text] = [f"Nearby starts {how} ", located(equilibria, stable[0])]
        text.append(f", the only stable equilibrium{found}")
        return [*text, f": {words}." if (words := fate_at(equilibria, stable[0])) else "."]
    if stable:
        text = [f"The start decides between {count(len(stable), '', 'stable equilibria')}."]
        for equilibrium in stable[:_MOST_NAMED]:
            words = fate_at(equilibria, equilibrium)
            text += [" At ", located(equilibria, equilibrium), f", {words}."] if words else []
        places = series(place(equilibria.model, e) for e in stable[:_MOST_NAMED])
        more = ", among others" if len(stable) > _MOST_NAMED else ""
        return text if len(text) > 1 else [*text, " They lie at ", places, f"{more}."]
    for continuum in equilibria.continua:
        if continuum.feasible and continuum.attracts not in (None, sympy.false):
            text = ["Trajectories come to rest where ", continuum_conditions(equilibria, continuum)]
            if continuum.attracts is not sympy.true:
                text += [" and ", formula(equilibria.model, continuum.attracts)]
            return [*text, ". Every such point is an equilibrium, and the start decides which."]
    if centers := [e for e in feasible if e.stability is Stability.NEUTRAL]:
        return [
            "Nearby starts circle ",
            located(equilibria, centers[0]),
            " forever, on closed orbits.",
        ]
    if any(e.stability is Stability.UNDECIDED for e in feasible) or equilibria.continua:
        return ["No equilibrium is shown to be stable, and the linearization leaves some open."]
    return [f"No equilibrium{found} is stable, so typical starts never come to rest."]
