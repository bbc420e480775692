"""What the example of a regime with no stable equilibrium does instead of coming to rest."""

from contextlib import suppress
from dataclasses import replace

from nullcline.algebra.budget import OutOfTime, checkpoint, share
from nullcline.analysis.chart import Chart
from nullcline.analysis.curves import Box
from nullcline.analysis.cycles import Family, closed_orbits
from nullcline.analysis.equilibria import Stability, find_equilibria
from nullcline.analysis.framing import choose_start, frame_chart
from nullcline.analysis.regimes.results import Regimes
from nullcline.analysis.simulation import Outcome, simulate
from nullcline.model.errors import InputError
from nullcline.model.model import Model

_MOST_REGIMES = 8
_SECONDS = 1.0


def illustrated(regimes: Regimes) -> Regimes:
    """The regimes, with a sentence on the example wherever the meaning leaves its fate open."""
    table = list(regimes)
    for index, regime in enumerate(table if len(table) <= _MOST_REGIMES else ()):
        if not regime.continua and all(m.stability != Stability.STABLE for m in regime.equilibria):
            with suppress(OutOfTime, InputError), share(0.5, at_most=_SECONDS):
                checkpoint()
                if clause := _behavior(regimes.example(index)):
                    table[index] = replace(regime, observed=f"Numerically, the example {clause}.")
    return replace(regimes, regimes=tuple(table))


def _behavior(model: Model) -> str | None:
    equilibria = find_equilibria(model)
    chart = Chart(model, equilibria)
    if len(chart.axes) == 2:
        box = Box.of(frame_chart(chart, equilibria), chart.axes)
        for orbit in closed_orbits(chart, equilibria, box):
            if isinstance(orbit, Family):
                if orbit.period:
                    return f"has closed orbits whose period starts at {orbit.period:.3g}"
            elif orbit.stability is Stability.STABLE:
                return f"has a stable limit cycle of period {orbit.period:.3g}"
    if len(chart.axes) > 3:
        return None
    start = choose_start(model, equilibria)
    run = simulate(model.with_start(start), samples=2)
    if run.outcome is not Outcome.BLOW_UP:
        return None
    where = ", ".join(f"{name} = {run.values[name][0]:.3g}" for name in model.states)
    return f"blows up from {where}, at {model.time} ≈ {run.end:.3g}"
