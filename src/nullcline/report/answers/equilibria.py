"""The answer of `equilibria`."""

from nullcline.analysis.equilibria import Continuum, Equilibria, Equilibrium
from nullcline.model.model import Model
from nullcline.report.answers.encoding import Answer, fields, written


@fields.register
def _equilibria(result: Equilibria) -> Answer:
    model, level = result.model, result.level
    return {
        "equilibria": [_equilibrium(model, equilibrium) for equilibrium in result],
        "continua": [_continuum(model, continuum) for continuum in result.continua],
        "complete": result.complete,
        "region": result.region,
        "domain": [model.text(condition) for condition in result.domain.conditions],
        "level": [f"{model.text(a)} = {model.text(b)}" for a, b in level.totals] if level else [],
        "free": level.free if level else model.states,
        "notes": result.notes,
    }


def _equilibrium(model: Model, equilibrium: Equilibrium) -> Answer:
    return {
        "state": equilibrium.state,
        "exact": written(model, equilibrium.exact),
        "feasible": equilibrium.feasible,
        "kind": equilibrium.kind,
        "stability": equilibrium.stability,
        "evidence": equilibrium.evidence,
        "reason": equilibrium.reason,
        "jacobian": equilibrium.jacobian,
        "trace": equilibrium.trace,
        "determinant": equilibrium.determinant,
        "eigenvalues": equilibrium.eigenvalues,
        "eigenvectors": [{"re": v.real, "im": v.imag} for v in equilibrium.eigenvectors.T],
    }


def _continuum(model: Model, continuum: Continuum) -> Answer:
    return {
        "equations": [f"{model.text(zero)} = 0" for zero in continuum.equations],
        "where": model.text(continuum.where),
        "dimension": continuum.dimension,
        "feasible": continuum.feasible,
        "attracts": None if continuum.attracts is None else model.text(continuum.attracts),
        "evidence": continuum.evidence,
    }
