"""A model's assumptions in a fit: an equation removes an unknown, and an inequality limits some."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import sympy

from nullcline.analysis.fitting.plan import Plan, Unknown
from nullcline.model.errors import InputError

# Relative. It keeps an estimate inside a strict bound once it is rounded.
_MARGIN = 1e-7


def assuming(
    plan: Plan, fixed: Mapping[sympy.Symbol, sympy.Expr], observed: Collection[sympy.Symbol]
) -> Plan:
    """The plan under the assumptions, of which those on states hold at each start."""
    model = plan.model
    stated = {
        (own.func, (own.lhs - own.rhs).xreplace(fixed).xreplace(at)): own
        for own in model.assumptions
        for at in (dict(zip(model.variables, start, strict=True)) for start in plan.starts)
    }
    unknowns, notes = {u.symbol: u for u in plan.unknowns}, list(plan.notes)
    tied: dict[sympy.Symbol, sympy.Expr] = {}
    margins = []
    for (kind, gap), assumption in stated.items():
        if kind in (sympy.Gt, sympy.Ge, sympy.Lt, sympy.Le):
            margins.append(gap if kind in (sympy.Gt, sympy.Ge) else -gap)
        gap = gap.xreplace(tied)
        if kind is sympy.Eq and (involved := [u for u in unknowns.values() if gap.has(u.symbol)]):
            chosen, value = _solved(gap, involved, observed, model.text(assumption))
            tied = {s: f.xreplace({chosen.symbol: value}) for s, f in tied.items()}
            tied[unknowns.pop(chosen.symbol).symbol] = value
            margins += [chosen.symbol] if chosen.low == 0 else []
            notes.append(f"{chosen.name} follows from {model.text(assumption)}.")

    limits = []
    for margin in (margin.xreplace(tied) for margin in margins):
        if not margin.free_symbols or not margin.free_symbols <= unknowns.keys():
            continue
        symbol, *others = margin.free_symbols
        if others or not margin.diff(symbol).is_number:
            terms = sympy.Add.make_args(margin)
            taken = sympy.Add(*(-term for term in terms if term.could_extract_minus_sign()))
            limits.append((margin + taken, taken))
        else:
            unknowns[symbol] = _bounded(unknowns[symbol], margin)
    return replace(
        plan,
        unknowns=tuple(unknowns.values()),
        parameters={s: f.xreplace(tied) for s, f in plan.parameters.items()},
        starts=tuple(tuple(f.xreplace(tied) for f in start) for start in plan.starts),
        limits=tuple(limits),
        notes=tuple(notes),
    )


def _solved(
    gap: sympy.Expr, involved: list[Unknown], observed: Collection[sympy.Symbol], text: str
) -> tuple[Unknown, sympy.Expr]:
    """An unknown in which a formula is linear, and its value where the formula is zero."""
    linear = [u for u in involved if not gap.diff(u.symbol).has(u.symbol)]
    if not linear:
        raise InputError(
            f"The assumption {text} cannot be solved for an unknown.",
            "Write it as a definition of one of them.",
        )
    # A hidden start is the natural one to follow from a total.
    chosen = min(linear, key=lambda u: (u.state is None, u.state in observed))
    return chosen, _root(gap, chosen.symbol)


def _bounded(unknown: Unknown, margin: sympy.Expr) -> Unknown:
    """The unknown, within the range in which a linear formula in it is positive."""
    edge = float(_root(margin, unknown.symbol))
    if margin.diff(unknown.symbol) > 0:
        unknown = replace(unknown, low=max(unknown.low, edge + _MARGIN * abs(edge)))
    else:
        unknown = replace(unknown, high=min(unknown.high, edge - _MARGIN * abs(edge)))
    if unknown.low >= unknown.high:
        raise InputError(f"The assumptions leave no range for {unknown.name}.")
    return unknown


def _root(linear: sympy.Expr, symbol: sympy.Symbol) -> sympy.Expr:
    return -linear.xreplace({symbol: sympy.S.Zero}) / linear.diff(symbol)
