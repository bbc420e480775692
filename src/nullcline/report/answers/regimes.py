"""The answer of `regimes`."""

import sympy

from nullcline.analysis.regimes import Border, Family, Regime, Regimes
from nullcline.model.model import Model
from nullcline.report.answers.encoding import Answer, fields, written


@fields.register
def _regimes(result: Regimes) -> Answer:
    model, exceptions = result.model, result.exceptions
    return {
        "regimes": [_regime(result, regime) for regime in result],
        "complete": result.complete,
        "free": result.free,
        "current": result.current,
        "families": [_family(model, family) for family in result.families],
        "borders": [_border(model, border) for border in result.borders],
        "exceptions": None if exceptions is None else [model.text(e) for e in exceptions],
        "domain": [model.text(condition) for condition in result.domain],
        "level": [model.text(equation) for equation in result.level],
        "notes": result.notes,
    }


def _text(model: Model, condition: sympy.Basic | None) -> str | None:
    return None if condition is None else model.text(condition)


def _regime(result: Regimes, regime: Regime) -> Answer:
    return {
        "condition": _text(result.model, regime.condition),
        "witness": {name: float(value) for name, value in regime.witness.items()},
        "meaning": regime.meaning,
        "observed": regime.observed,
        "equilibria": [
            {
                "family": member.family,
                "state": written(result.model, member.state),
                "unstable": member.unstable,
                "kind": member.kind,
                "stability": member.stability,
                "evidence": member.evidence,
            }
            for member in regime.equilibria
        ],
        "continua": [{"family": c.family, "attracts": c.attracts} for c in regime.continua],
    }


def _border(model: Model, border: Border) -> Answer:
    return {
        "equation": model.text(border.equation),
        "kind": border.kind,
        "between": border.between,
        "families": border.families,
    }


def _family(model: Model, family: Family) -> Answer:
    return {
        "state": written(model, family.state),
        "present": family.present,
        "equations": [model.text(equation) for equation in family.equations],
        "along": family.along,
        "feasible": _text(model, family.feasible),
        "stable": _text(model, family.stable),
    }
