"""Setting the problem up, and choosing the methods that the budget allows."""

from collections.abc import Iterable, Mapping
from contextlib import suppress

import numpy as np

from nullcline.algebra.budget import OutOfTime, share, time_limit
from nullcline.algebra.worker import bounded
from nullcline.analysis.bifurcation.borders import survey
from nullcline.analysis.bifurcation.field import Field, make_field
from nullcline.analysis.bifurcation.framing import frame_states
from nullcline.analysis.bifurcation.request import read_request
from nullcline.analysis.bifurcation.results import Diagram, PlaneDiagram
from nullcline.analysis.bifurcation.seeds import scaled_to, searched
from nullcline.analysis.bifurcation.steady import agrees, pieces, special_points, trace_sampled
from nullcline.analysis.bifurcation.tracing import trace_all
from nullcline.model.evidence import Evidence
from nullcline.model.model import Model
from nullcline.model.numbers import Amount


@np.errstate(all="ignore")
def bifurcate(
    model: Model,
    vary: Mapping[str, str | Iterable[Amount]],
    *,
    cycles: bool = True,
    budget: float | None = None,
) -> Diagram | PlaneDiagram:
    """The bifurcation diagram of a model over a range such as {"K": "0.5..6"}."""
    with time_limit(budget):
        setting, spans = read_request(model, vary)
        ends = {name: (float(span.low), float(span.high)) for name, span in spans.items()}
        field: Field = make_field(setting, ends)
        ((name, span),) = spans.items()
        exact = None
        if setting.rational:
            with suppress(OutOfTime), share(0.25, at_most=5.0):
                exact = bounded(survey, setting, span.low, span.high, small=setting.small)
        traced = []
        if exact is None:
            known, _ = searched(field)
            field = scaled_to(field, known)
            with suppress(OutOfTime):
                traced = trace_sampled(field, known)
        else:
            seeds = np.array([[*s, c.value] for c in exact.censuses for s in c.states]).reshape(
                -1, field.size + 1
            )
            seeds = seeds[field.feasible(seeds)]
            field = scaled_to(field, seeds[:, :-1])
            traced = trace_all(field, seeds)
        branches = pieces(field, traced)
        special = special_points(field, traced, exact.borders if exact else ())
        points = sorted((s.bifurcation for s in special), key=lambda point: point.value)
        complete = Evidence.PROVED if exact and agrees(branches, exact) else Evidence.NUMERICAL
        view = frame_states(model, branches, points)
        return Diagram(
            model, name, ends[name], tuple(branches), tuple(points), complete, setting.domain, view
        )
