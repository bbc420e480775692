"""Choosing the method, and falling back when the budget ends."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace

import sympy

from nullcline.algebra.budget import OutOfTime, remaining, share, time_limit
from nullcline.algebra.parametric import Unsupported
from nullcline.algebra.signs import possible
from nullcline.algebra.worker import bounded
from nullcline.analysis.conservation import overruled
from nullcline.analysis.regimes.exact import exact_regimes
from nullcline.analysis.regimes.illustration import illustrated
from nullcline.analysis.regimes.results import Findings, Regimes, Working
from nullcline.analysis.regimes.sampling import only_regime, sampled_regimes
from nullcline.analysis.regimes.setting import Setting, set_up
from nullcline.model.errors import InputError, listing
from nullcline.model.evidence import Evidence
from nullcline.model.model import Model

# The first try runs in this process, where only estimates of size keep flint from running on.
_FIRST_TRY = 4.0
_WORKER_START = 1.0
_LONGEST_SAMPLING = 10.0


def find_regimes(
    model: Model, *, free: Iterable[str] | str | None = None, budget: float | None = None
) -> Regimes:
    """Divide the space of parameters by which equilibria are feasible, and how stable each is.

    All parameters vary, even those with values, except whole exponents; `free` names those that
    do and holds the others. The table of a rational model is proved complete if `budget` seconds
    allow. Any other table comes from sampling and says so.
    """
    with time_limit(budget):
        setting = set_up(model, free)
        with suppress(OutOfTime), share(0.1):
            _check_assumptions(setting)
        with share(0.94):
            findings = _search(setting, dict(model.values))
        held = [n for n in model.parameters if n in setting.model.values] if free is None else []
        notes = [f"The exponent {name} is held at {model.values[name]}." for name in held]
        notes += [f"The table ignores the assumption {model.text(a)}." for a in setting.constraints]
        notes += overruled(model, setting.level)
        if not setting.settled and findings.complete is Evidence.PROVED:
            notes.append("There was no time to look for conserved sums, which may split a regime.")
            findings = replace(findings, complete=Evidence.NUMERICAL)
        regimes = Regimes(
            model=model,
            regimes=findings.regimes,
            families=findings.families,
            complete=findings.complete,
            borders=findings.borders,
            exceptions=findings.exceptions,
            current=findings.current,
            notes=(*notes, *findings.notes),
            working=Working(setting, findings.linearizations),
        )
        if regimes.complete is Evidence.PROVED or not regimes.free:
            with suppress(InputError, OutOfTime):
                regimes = replace(regimes, current=regimes.locate())
        return illustrated(regimes)


def _check_assumptions(setting: Setting) -> None:
    if len(setting.given) > len(setting.positive) and possible(setting.given) is False:
        raise InputError(
            f"No values of {listing(setting.free)} meet the assumptions.",
            "Parameters count as positive unless an assumption says otherwise.",
        )
    narrowed = setting.level or setting.domain.assumed
    if narrowed and setting.small and possible([*setting.given, *setting.limits]) is False:
        raise InputError("No state in the domain meets the assumptions.", "Correct or remove one.")


def _search(setting: Setting, near: Mapping[str, sympy.Expr]) -> Findings:
    if not setting.free:
        return only_regime(setting)
    why = "needs rates that are rational in the states and parameters"
    if setting.rational:
        found, why = None, "did not solve for the equilibria within the budget"
        try:
            if setting.small:
                with suppress(OutOfTime):
                    found = exact_regimes(setting, near, _FIRST_TRY)
            proved = found is not None and found.complete is Evidence.PROVED
            if not proved and remaining() > (_FIRST_TRY if found else _WORKER_START * 3):
                with suppress(OutOfTime), share(0.95 if found else 0.6):
                    again = bounded(_in_time, setting, near, small=False)
                    found = max(filter(None, (again, found)), key=_worth)
        except Unsupported:
            why = "does not cover equilibria of this form"
        if found:
            return found
    with share(0.95, at_most=_LONGEST_SAMPLING):
        return sampled_regimes(setting, near, why)


def _in_time(setting: Setting, near: Mapping[str, sympy.Expr]) -> Findings:
    """Leaves a worker the time that it took to start, so that its answer is not lost."""
    with time_limit(max(0.0, 0.9 * remaining() - _WORKER_START)):
        return exact_regimes(setting, near)


def _worth(findings: Findings) -> tuple[bool, int]:
    return findings.complete is Evidence.PROVED, len(findings.regimes)
