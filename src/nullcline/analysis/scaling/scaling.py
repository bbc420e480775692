"""A model in dimensionless form, with the substitution that leads there."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import sympy

from nullcline.algebra.budget import OutOfTime, remaining, share, time_limit
from nullcline.algebra.zero_sets import is_undefined
from nullcline.analysis.domain import known_values
from nullcline.analysis.epidemic import find_epidemic
from nullcline.analysis.scaling.checking import cancels
from nullcline.analysis.scaling.choice import Equations, Scale, choose_scales
from nullcline.analysis.scaling.groups import Grouping
from nullcline.analysis.scaling.naming import parameter_names, state_names
from nullcline.analysis.scaling.preparation import Prepared, prepare
from nullcline.analysis.symbols import fresh, names_of
from nullcline.analysis.terms import with_common_factors_out
from nullcline.model.errors import InputError
from nullcline.model.evidence import Evidence
from nullcline.model.model import Model

# There is no weaker answer than the scaling itself, so it may outlast a tiny budget.
_LEAST_SECONDS = 5.0


@dataclass(frozen=True, eq=False)
class Scaling:
    """The `scaled` form of a `model`.

    `states` and `parameters` give each new name as a formula in the old names, and `time` does so
    for the new time. `scales` has the unit of each old state and of time. `evidence` is `proved`
    if undoing the substitution gave back the model's equations exactly.
    """

    model: Model
    scaled: Model
    states: Mapping[str, sympy.Expr]
    time: sympy.Expr
    parameters: Mapping[str, sympy.Expr]
    scales: Mapping[str, Scale]
    original: tuple[str, ...]
    """The parameters that the equations had before."""
    evidence: Evidence
    notes: tuple[str, ...] = ()

    @property
    def changed(self) -> bool:
        """Whether the scaled model differs from the model."""
        rescaled = any(scale.size != 1 for scale in self.scales.values())
        return rescaled or len(self.parameters) < len(self.original)


def nondimensionalize(
    model: Model,
    *,
    time_scale: str | None = None,
    scales: Mapping[str, str] | None = None,
    budget: float | None = None,
) -> Scaling:
    """The model with the fewest dimensionless parameters that a change of units can leave.

    `time_scale`, such as "1/gamma", and `scales`, such as {"N": "K"}, choose the units of time and
    of states. Otherwise time runs at the first state's own rate, and each state is measured against
    its conserved total, its capacity or its equilibrium value. The model needs no values; those
    that it has, and its start, labels and views, carry over to the scaled model.
    """
    with time_limit(budget):
        seconds = remaining()
    try:
        with time_limit(max(seconds, _LEAST_SECONDS)):
            prepared = prepare(model, time_scale, scales or {})
            return _scaling(model, prepared, choose_scales(prepared.equations, prepared.chosen))
    except OutOfTime:
        raise InputError(
            "The time budget ended before the scaling did.", "Raise --budget."
        ) from None


def _scaling(model: Model, prepared: Prepared, scales: Mapping[sympy.Symbol, Scale]) -> Scaling:
    equations, lumps = prepared.equations, prepared.lumps
    time, taken = equations.time, names_of(model)
    new = _new_variables(model, scales, taken)
    taken |= {symbol.name for symbol in new.values()}
    old = {x: scales[x].size * new[x] for x in new}
    unit = scales[time].size
    rates = {x: rate.xreplace(old) * unit / scales[x].size for x, rate in equations.rates.items()}

    units = {symbol for scale in scales.values() for symbol in scale.size.free_symbols}
    grouping = Grouping(equations.parameters, equations.positive, units)
    grouped = {x: grouping.grouped(rate) for x, rate in rates.items()}
    # The amount of a conserved total is a parameter too, even if no rate mentions it.
    assumed = [grouping.grouped(a.xreplace(old)) for a in prepared.balances]
    basis = grouping.basis([*grouped.values(), *assumed])
    groups = [group.xreplace(lumps) for group in basis]
    names = parameter_names(groups, taken, _r0(model))

    def renamed(formula: sympy.Basic) -> sympy.Basic | None:
        forms = {
            placeholder: grouping.in_terms_of(product, basis, names)
            for product, placeholder in grouping.placeholders.items()
            if formula.has(placeholder)
        }
        return None if None in forms.values() else formula.xreplace(forms)

    scaled_rates = {
        new[x].name: with_common_factors_out(renamed(rate)) for x, rate in grouped.items()
    }
    assumed += [grouping.grouped(a.xreplace(old)) for a in prepared.assumptions]
    kept = [renamed(assumption) for assumption in assumed]
    values = known_values(model)
    sizes = {x: scale.size.xreplace(lumps) for x, scale in scales.items()}
    start = {}
    for x, amount in equations.start.items():
        number = _number(amount.xreplace(lumps) / sizes[x], values)
        start[new[x].name] = (
            renamed(grouping.grouped(amount / scales[x].size)) if number is None else number
        )
    numbers = {n.name: _number(group, values) for n, group in zip(names, groups, strict=True)}
    signed = [
        n for n, g in zip(names, basis, strict=True) if g.free_symbols - {*equations.positive}
    ]
    scaled = Model.from_rates(
        scaled_rates,
        time=new[time].name,
        values={name: number for name, number in numbers.items() if number is not None},
        start={name: amount for name, amount in start.items() if amount is not None},
        labels={new[x].name: model.labels[x.name] for x in rates if x.name in model.labels},
        title=f"{model.title}, in scaled variables" if model.title else "",
        assumptions=[a for a in kept if a is not None and a.free_symbols],
        real_names=[*map(str, signed), *(new[x].name for x in rates if x.name in model.real_names)],
    )
    views = {
        new[x].name: [end / size for end in model.views[x.name]]
        for x in new
        if x.name in model.views and (size := _number(sizes[x], values)) is not None
    }
    notes = []
    if None in kept:
        notes.append("An assumption that the new parameters cannot express is left out.")
    if None in start.values():
        notes.append("A start that the new parameters cannot express is left out.")
    result = Scaling(
        model,
        scaled.with_view(views),
        {new[x].name: x / sizes[x] for x in rates},
        time / sizes[time],
        dict(zip(map(str, names), groups, strict=True)),
        {x.name: replace(scales[x], size=sizes[x]) for x in new},
        prepared.original,
        Evidence.PROVED,
        tuple(notes),
    )
    if not result.changed:
        same = {name: model.symbol(name) for name in prepared.original}
        return replace(result, scaled=model, parameters=same, notes=())
    return result if _undoes(result, equations) else replace(result, evidence=Evidence.UNDECIDED)


def _new_variables(
    model: Model, scales: Mapping[sympy.Symbol, Scale], taken: set[str]
) -> dict[sympy.Symbol, sympy.Symbol]:
    """What is not rescaled keeps its name, unless a prime ties it to something that is."""
    time = model.symbol(model.time)
    changes = any(scale.size != 1 for scale in scales.values())
    tied = changes and any("'" in name for name in model.states)
    moved = [x for x in model.variables if scales[x].size != 1 or tied]
    names = state_names([x.name for x in moved], taken)
    new = {x: x for x in model.variables} | dict(zip(moved, map(sympy.Symbol, names), strict=True))
    return new | {
        time: time if scales[time].size == 1 else fresh(["tau", "s", "T"], {*taken, *names})
    }


def _r0(model: Model) -> sympy.Expr | None:
    with share(0.3):
        epidemic = find_epidemic(model, course=False)
    return epidemic.r0_formula if epidemic else None


def _number(formula: sympy.Expr, values: Mapping[sympy.Symbol, sympy.Expr]) -> sympy.Expr | None:
    number = formula.xreplace(values)
    return number if number.is_number and not is_undefined(number) else None


def _undoes(scaling: Scaling, equations: Equations) -> bool:
    """Whether putting the old names back into the scaled equations gives the model's own."""
    model, scaled = scaling.model, scaling.scaled
    back = {**scaling.states, **scaling.parameters, scaled.time: scaling.time}
    old = {sympy.Symbol(name): formula for name, formula in back.items()}
    unit = scaling.scales[model.time].size
    for state, rate, new in zip(model.states, model.rates, scaled.rates, strict=True):
        gap = new.xreplace(old) * scaling.scales[state].size / unit - rate
        if not cancels(gap, equations.positive):
            return False
    return True
