"""The answer of `equilibria`."""

from nullcline.analysis.equilibria import Continuum, Equilibria, Equilibrium
from nullcline.model.model import Model
from nullcline.report.answers.encoding import Answer, fields, written


@fields.register
def _equilibria(result: Equilibria) -> Answer:
    model = result.model
    return {
        "equilibria": [_equilibrium(model, equilibrium) for equilibrium in result],
        "continua": [_continuum(model, continuum) for continuum in result.continua],
        "complete": result.complete,
        "region": result.region,
        "domain": [model.text(condition) for condition in result.domain],
        "level": [model.text(equation) for equation in result.level],
        "free": result.free,
        "notes": result.notes,
    }


def _equilibrium(model: Model, equilibrium: Equilibrium) -> Answer:
    matrix, values = equilibrium.exact_jacobian, equilibrium.exact_eigenvalues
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
        "exact_jacobian": matrix and [list(map(model.text, row)) for row in matrix.tolist()],
        "exact_eigenvalues": values and list(map(model.text, values)),
    }


def _continuum(model: Model, continuum: Continuum) -> Answer:
    return {
        "equations": [model.text(equation) for equation in continuum.equations],
        "where": model.text(continuum.where),
        "dimension": continuum.dimension,
        "feasible": continuum.feasible,
        "attracts": None if continuum.attracts is None else model.text(continuum.attracts),
        "evidence": continuum.evidence,
    }
