"""States that are angles: a whole turn added to one changes no rate."""

from collections.abc import Sequence
from functools import reduce

import numpy as np
import sympy

from nullcline.analysis.curves import Points
from nullcline.analysis.domain import at_values
from nullcline.model.model import Model

_WAVES = (sympy.sin, sympy.cos, sympy.tan, sympy.cot, sympy.sec, sympy.csc)


def turns(model: Model) -> dict[str, sympy.Expr]:
    """The turn of each state that the rates hold only within waves such as sin(2 x + y)."""
    rates = [at_values(rate, model) for rate in model.rates]
    waves = {wave for rate in rates for wave in rate.atoms(*_WAVES)}
    if not waves:
        return {}
    masks = {wave: sympy.Dummy() for wave in waves}
    bare = set().union(*(rate.xreplace(masks).free_symbols for rate in rates))
    found = {}
    for name, state in zip(model.states, model.variables, strict=True):
        speeds = [wave.args[0].diff(state) for wave in waves if wave.has(state)]
        if state in bare or not speeds or not all(s.is_number and s != 0 for s in speeds):
            continue
        ratios = [speed / speeds[0] for speed in speeds]
        if all(ratio.is_Rational for ratio in ratios):
            found[name] = 2 * sympy.pi / abs(speeds[0] * reduce(sympy.gcd, ratios))
    return found


def representatives(model: Model, points: Sequence[Points]) -> list[int]:
    """For each point, the index of the one nearest to zero among those whole turns from it."""
    turn = turns(model)
    periods = np.array([float(turn.get(name, 0)) for name in model.states])
    order = sorted(range(len(points)), key=lambda k: (np.abs(points[k]).sum(), -points[k].sum()))

    def alike(first: Points, second: Points) -> bool:
        whole = np.round((first - second) / np.where(periods > 0, periods, np.inf))
        return bool(np.allclose(first, second + whole * periods, 1e-9, 1e-4 * periods.max()))

    return [next(k for k in order if alike(point, points[k])) for point in points]
