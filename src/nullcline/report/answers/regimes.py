"""The answer of `regimes`."""

import sympy

from nullcline.analysis.regimes import Family, Regime, Regimes
from nullcline.model.model import Model
from nullcline.report.answers.encoding import Answer, fields, written


@fields.register
def _regimes(result: Regimes) -> Answer:
    model, level, exceptions = result.model, result.setting.level, result.exceptions
    return {
        "regimes": [_regime(result, regime) for regime in result],
        "complete": result.complete,
        "free": result.free,
        "current": result.current,
        "families": [_family(model, family) for family in result.families],
        "borders": [
            {"equation": model.text(b.equation), "kind": b.kind, "between": b.between}
            for b in result.borders
        ],
        "exceptions": None if exceptions is None else [model.text(e) for e in exceptions],
        "level": [f"{model.text(a)} = {model.text(b)}" for a, b in level.totals] if level else [],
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
                "kind": member.kind,
                "stability": member.stability,
                "evidence": member.evidence,
            }
            for member in regime.equilibria
        ],
        "continua": [{"family": c.family, "attracts": c.attracts} for c in regime.continua],
    }


def _family(model: Model, family: Family) -> Answer:
    return {
        "state": written(model, family.state),
        "present": family.present,
        "equations": [model.text(equation) for equation in family.equations],
        "feasible": _text(model, family.feasible),
        "stable": _text(model, family.stable),
    }
