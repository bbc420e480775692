"""The answer that opens a report."""

from typing import TypeAlias

import sympy

from nullcline.analysis.chaos import Behavior
from nullcline.analysis.cycles import Cycles
from nullcline.analysis.equilibria import Equilibria, Equilibrium, Kind, Stability
from nullcline.analysis.meaning import fate
from nullcline.analysis.overview import Overview
from nullcline.analysis.simulation import Outcome
from nullcline.model.errors import listing
from nullcline.model.evidence import Evidence
from nullcline.report.document import Code, Math, Text, flatten, plain
from nullcline.report.sections.basins import basins_answer
from nullcline.report.sections.chaos import chaos_answer
from nullcline.report.sections.cycles import cycles_sentence
from nullcline.report.sections.epidemic import epidemic_answer
from nullcline.report.sections.equilibria import continuum_conditions, place
from nullcline.report.sections.global_stability import global_stability_sentence
from nullcline.report.sections.regimes import regimes_verdict
from nullcline.report.typeset import ABOUT, EQUALS, chain, count, formula, number, row, series

_MOST_NAMED = 4
_MOST_SENTENCES = 3

Sentence: TypeAlias = "Text | None"


def verdict(overview: Overview) -> list[Text]:
    """What happens to the states, in two or three sentences."""
    sentences: list[Sentence] = [epidemic_answer(overview.epidemic)] if overview.epidemic else []
    if overview.model.missing:
        sentences += _for_all_values(overview)
    else:
        sentences += [*_fates(overview), _blow_up(overview)]
        regimes = overview.regimes
        has_room = sum(map(bool, sentences)) < _MOST_SENTENCES
        if has_room and regimes and len(regimes) > 1 and regimes.complete is Evidence.PROVED:
            sentences.append(regimes_verdict(regimes))
    return [part for sentence in sentences if sentence for part in (" ", sentence)][1:]


def verdict_in_words(overview: Overview) -> str:
    """The verdict as plain text, with each label of evidence in brackets."""
    pieces = flatten(verdict(overview))
    return "".join(f"[{p}]" if isinstance(p, Evidence) else plain(p) for p in pieces)


def _for_all_values(overview: Overview) -> list[Sentence]:
    model, regimes, cycles = overview.model, overview.regimes, overview.cycles
    sentences: list[Sentence] = []
    if regimes is not None and len(regimes):
        sentences.append(regimes_verdict(regimes))
        sentences.append(regimes[0].meaning if len(regimes) == 1 else None)
    if cycles is not None and cycles.ruled_out is not None and len(cycles.axes) > 1:
        sentences.append(cycles_sentence(cycles))
    example = Code(f"--set {model.missing[0]}=1")
    return [*sentences, ["To follow one case, give values, as in ", example, "."]]


def _fates(overview: Overview) -> list[Sentence]:
    """The strongest statement about the long run that the results support."""
    equilibria, proved, cycles = overview.equilibria, overview.global_stability, overview.cycles
    spectrum, basins = overview.lyapunov, overview.basins
    motion = None if spectrum is None or spectrum.behavior is Behavior.UNDECIDED else spectrum
    if equilibria is None:
        forced = "The rates depend on time, so the model is followed from its start."
        return [forced, chaos_answer(motion) if motion else None]
    if proved is not None and proved.attractions:
        limits = [a.equilibrium for a in proved.attractions if a.equilibrium is not None]
        return [_labeled(global_stability_sentence(proved)), _meaning(overview, limits)]
    if basins is not None:
        return [basins_answer(basins)]
    if motion is not None and not (cycles and motion.behavior is Behavior.PERIODIC):
        return [chaos_answer(motion), _local(overview) if equilibria.stable else None]
    if cycles is not None and (cycles.cycles or cycles.families):
        local = _local(overview) if equilibria.stable else _oscillation(overview, cycles)
        return [cycles_sentence(cycles), local]
    return [_local(overview)]


def _labeled(sentence: Sentence) -> Text:
    """A proved sentence, with its label before the full stop."""
    *most, last = flatten(sentence or "")
    return [most, str(last).removesuffix("."), " ", Evidence.PROVED, "."]


def _meaning(overview: Overview, limits: list[Equilibrium]) -> Sentence:
    assert overview.equilibria is not None
    if overview.epidemic is not None and len(limits) == 1:
        stays = any(limits[0].state[name] for name in overview.epidemic.infected)
        return "There the infection stays for good." if stays else "There the infection is gone."
    fates = [_fate_at(overview.equilibria, limit) for limit in limits]
    if len(limits) == 1:
        return f"So {fates[0]}." if fates[0] else None
    if len(set(fates)) > 1:
        if len(overview.model.states) == 1:
            label = overview.model.label(overview.model.states[0])
            return f"So the start decides whether {label} will persist or die out."
        return f"So the start decides whether {', or '.join(dict.fromkeys(fates))}."
    return None


def _oscillation(overview: Overview, cycles: Cycles) -> Sentence:
    model = overview.model
    lasting = cycles.families or any(c.stability is Stability.STABLE for c in cycles)
    if not lasting or overview.domain.nonnegative != model.states or len(model.states) != 2:
        return None
    how = "by as much as the start decides" if cycles.families else "and no equilibrium is stable"
    return f"So {listing(map(model.label, model.states))} will rise and fall forever, {how}."


def _blow_up(overview: Overview) -> Sentence:
    model, run = overview.model, overview.run
    if run is None or run.outcome is not Outcome.BLOW_UP:
        return None
    start = [number(run.values[name][0]) for name in model.states]
    where: Text = "its start" if len(start) > _MOST_NAMED else row(start) if start[1:] else start
    when = chain(formula(model, model.time), ABOUT, number(run.end))
    return ["The run from ", where, " blows up: it becomes infinite at ", when, "."]


def _located(equilibria: Equilibria, equilibrium: Equilibrium) -> Math:
    """An equilibrium with the names of its coordinates: (x, y) = (1, 1)."""
    model = equilibria.model
    names = [formula(model, name) for name in model.states]
    return chain(row(names) if len(names) > 1 else names[0], EQUALS, place(model, equilibrium))


def _fate_at(equilibria: Equilibria, equilibrium: Equilibrium) -> str:
    """Who persists at an equilibrium; nothing if the states are not populations."""
    model = equilibria.model
    if equilibria.domain.nonnegative != model.states:
        return ""
    return fate(model, [name for name, value in equilibrium.state.items() if value > 0])


def _local(overview: Overview) -> list[Text]:
    """What the equilibria alone say."""
    equilibria, epidemic = overview.equilibria, overview.epidemic
    assert equilibria is not None
    if epidemic is not None and epidemic.attack_rate and epidemic.endemic is False:
        return [f"It then dies out, having reached {epidemic.attack_rate:.1%} of the susceptible."]
    stable, feasible = equilibria.stable, equilibria.feasible
    everywhere = equilibria.complete is Evidence.PROVED and equilibria.region is None
    found = "" if everywhere else " found"
    if len(stable) == 1:
        how = "spiral in to" if stable[0].kind is Kind.SPIRAL else "settle at"
        text: list[Text] = [f"Nearby starts {how} ", _located(equilibria, stable[0])]
        text.append(f", the only stable equilibrium{found}")
        return [*text, f": {words}." if (words := _fate_at(equilibria, stable[0])) else "."]
    if stable:
        text = [f"The start decides between {count(len(stable), '', 'stable equilibria')}."]
        for equilibrium in stable[:_MOST_NAMED]:
            words = _fate_at(equilibria, equilibrium)
            text += [" At ", _located(equilibria, equilibrium), f", {words}."] if words else []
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
            _located(equilibria, centers[0]),
            " forever, on closed orbits.",
        ]
    if any(continuum.feasible for continuum in equilibria.continua):
        return ["There are infinitely many equilibria, and no isolated one is known to be stable."]
    if any(e.stability is Stability.UNDECIDED for e in feasible):
        return ["No equilibrium is shown to be stable, but some could not be decided."]
    return [
        f"No equilibrium{found} is stable{', so typical starts never come to rest' * everywhere}."
    ]
