"""Choosing the method, and falling back when the budget ends."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace

import sympy

from nullcline.algebra.budget import OutOfTime, checkpoint, remaining, share, time_limit
from nullcline.algebra.parametric import Unsupported
from nullcline.algebra.signs import possible
from nullcline.algebra.worker import bounded
from nullcline.analysis.regimes.exact import exact_regimes
from nullcline.analysis.regimes.results import Findings, Regimes
from nullcline.analysis.regimes.sampling import only_regime, sampled_regimes
from nullcline.analysis.regimes.setting import Setting, set_up
from nullcline.model.errors import InputError, listing
from nullcline.model.evidence import Evidence
from nullcline.model.model import Model

# The first try runs in this process, where only estimates of size keep flint from running on.
_FIRST_TRY = 4.0
_LONGEST_EXTRA = 10.0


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
            if len(setting.given) > len(setting.positive) and possible(setting.given) is False:
                raise InputError(
                    f"No values of {listing(setting.free)} meet the assumptions.",
                    "Parameters count as positive unless an assumption says otherwise.",
                )
        with share(0.92):
            findings = _search(setting, dict(model.values))
        held = [n for n in model.parameters if n in setting.model.values] if free is None else []
        notes = [f"The exponent {name} is held at {model.values[name]}." for name in held]
        findings = replace(findings, notes=(*notes, *findings.notes))
        regimes = Regimes(model, setting, **vars(findings))
        with suppress(InputError, OutOfTime):
            if findings.complete is not Evidence.PROVED:
                checkpoint()
            regimes = replace(regimes, current=regimes.locate())
    return regimes


def _search(setting: Setting, near: Mapping[str, sympy.Expr]) -> Findings:
    if not setting.free:
        return only_regime(setting)
    why = "needs rates that are rational in the states and parameters"
    if setting.rational:
        found, why = None, "did not solve for the equilibria within the budget"
        try:
            if setting.small:
                with suppress(OutOfTime), share(1.0, at_most=_FIRST_TRY):
                    found = exact_regimes(setting, near)
            if not (found and _is_whole(found)) and remaining() > (_FIRST_TRY if found else 1.5):
                enough = _LONGEST_EXTRA if found and _worth(found)[0] else math.inf
                with suppress(OutOfTime), share(0.95 if found else 0.6, at_most=enough):
                    again = bounded(_in_time, setting, near, small=False)
                    found = max(filter(None, (again, found)), key=_worth)
        except Unsupported:
            why = "does not cover equilibria of this form"
        if found:
            return found
    with share(0.95, at_most=_LONGEST_EXTRA):
        return sampled_regimes(setting, near, why)


def _in_time(setting: Setting, near: Mapping[str, sympy.Expr]) -> Findings:
    """Leaves a worker the time that it took to start, so that its answer is not lost."""
    with time_limit(max(0.0, 0.9 * remaining() - 1.0)):
        return exact_regimes(setting, near)


def _worth(findings: Findings) -> tuple[bool, int, int]:
    written = sum(regime.condition is not None for regime in findings.regimes)
    return findings.complete is Evidence.PROVED, len(findings.regimes), written


def _is_whole(findings: Findings) -> bool:
    proved, count, written = _worth(findings)
    return proved and count == written
