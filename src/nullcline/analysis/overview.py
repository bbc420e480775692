"""Every analysis that applies to a model, within one budget."""

from dataclasses import dataclass, replace

from nullcline.algebra.budget import share, time_limit
from nullcline.analysis.domain import Domain, find_domain
from nullcline.analysis.equilibria import Equilibria, find_equilibria
from nullcline.analysis.framing import choose_start
from nullcline.analysis.nullclines import Nullclines, find_nullclines
from nullcline.analysis.phase_portrait import PhasePortrait, phase_portrait
from nullcline.analysis.simulation import Run, simulate
from nullcline.model.model import Model


@dataclass(frozen=True, eq=False)
class Overview:
    """The results for one model. One that does not apply, or needs missing values, is None."""

    model: Model
    domain: Domain
    nullclines: Nullclines | None = None
    equilibria: Equilibria | None = None
    portrait: PhasePortrait | None = None
    run: Run | None = None


def survey(model: Model, budget: float | None = None) -> Overview:
    """Run every analysis that applies."""
    with time_limit(budget):
        if model.missing:
            nullclines = find_nullclines(model) if model.autonomous else None
            return Overview(model, find_domain(model), nullclines)
        if not model.autonomous:
            portrait = phase_portrait(model)
            return Overview(model, find_domain(model), portrait=portrait, run=simulate(model))
        with share(0.7):
            equilibria = find_equilibria(model)
        portrait = phase_portrait(model, equilibria)
        if any(marker.number > len(equilibria) for marker in portrait.equilibria):
            # The picture reaches past the region that was searched, and the table must match it.
            equilibria = replace(find_equilibria(model.with_view(portrait.view)), model=model)
            portrait = phase_portrait(model.with_view(portrait.view), equilibria)
        in_space = len(portrait.axes) > 2
        nullclines = find_nullclines(model, equilibria) if in_space else portrait.nullclines
        run = simulate(model, start=_missing_start(model, equilibria))
        return Overview(model, equilibria.domain, nullclines, equilibria, portrait, run)


def _missing_start(model: Model, equilibria: Equilibria) -> dict[str, float]:
    chosen = choose_start(model, equilibria)
    return {name: value for name, value in chosen.items() if name not in model.start}
