"""How small displacements grow along a run: the monodromy matrix and Floquet's multipliers.

The variational equation is solved along the stored run by the fourth-order Magnus method, so that
nothing more is compiled and a stiff run costs no more than its own steps.
"""

from dataclasses import dataclass, replace

import numpy as np
import sympy
from numpy.typing import NDArray

from nullcline.analysis.chart import Chart
from nullcline.analysis.curves import Points
from nullcline.engine.single import solve
from nullcline.engine.solution import Solution

_JUMPS = (sympy.sign, sympy.Heaviside, sympy.Piecewise, sympy.floor, sympy.ceiling, sympy.Mod)
_GAUSS = 0.5 + np.array([-1.0, 1.0]) * np.sqrt(3) / 6
_NUDGE = 1e-5
# Relative to the largest multiplier, below which rounding in the matrix hides one.
_RESOLVED = 1e-6


@dataclass(frozen=True, eq=False)
class Linearization:
    """The derivative of a run's end by its start, and the logarithm of its determinant."""

    monodromy: Points
    log_volume: float

    def multipliers(self, velocity: Points) -> NDArray[np.complex128]:
        """The eigenvalues across the flow, largest first."""
        across = np.linalg.svd(velocity[None, :])[2][1:]
        values = np.linalg.eigvals(across @ self.monodromy @ across.T).astype(complex)
        values = values[np.lexsort((-values.imag, -np.abs(values)))]
        # Liouville's formula gives the product, and so the last one, however small it is.
        floor = _RESOLVED * max(1.0, abs(values[0]))
        if len(values) == 1 or abs(values[-1]) < floor < abs(values[-2]):
            values[-1] = np.exp(self.log_volume) / np.prod(values[:-1]).real
        return values


def jacobians(chart: Chart, states: Points) -> Points:
    """The chart's Jacobian at many points, which are given in all the states."""
    size = len(chart.axes)
    slopes = chart.lift(np.eye(size)) - chart.lift(np.zeros(size))
    rows = np.swapaxes(chart.project(np.swapaxes(chart.flow.jacobian(states), -1, -2)), -1, -2)
    return np.asarray(rows @ slopes.T)


def linearize(chart: Chart, solution: Solution, scale: Points) -> Linearization | None:
    """The linearization of a run, with `scale` as the unit of each axis, if it is finite."""
    if any(rate.has(*_JUMPS) for rate in chart.model.rates):
        return _by_differences(chart, solution, scale)
    t = solution.curve.subdivided(4)
    widths = np.diff(t)
    slopes = jacobians(chart, solution.curve(t[:-1, None] + widths[:, None] * _GAUSS))
    slopes = slopes * (scale / scale[:, None]) * widths[:, None, None, None]
    if not np.isfinite(slopes).all():
        return _by_differences(chart, solution, scale)
    early, late = slopes[:, 0], slopes[:, 1]
    exponents = (early + late) / 2
    # The commutator improves a short step, and would ruin a long, stiff one.
    short = np.abs(np.trace(exponents, axis1=1, axis2=2)) < 3
    exponents[short] += np.sqrt(3) / 12 * (late @ early - early @ late)[short]
    factors = _exponentials(exponents)
    while len(factors) > 1:
        paired = len(factors) // 2 * 2
        factors = np.concatenate([factors[1:paired:2] @ factors[0:paired:2], factors[paired:]])
    return Linearization(factors[0], float(np.trace(exponents, axis1=1, axis2=2).sum()))


def _exponentials(matrices: Points) -> Points:
    """By scaling and squaring, for all at once."""
    norms = np.abs(matrices).sum(axis=2).max(axis=1)
    halvings = np.ceil(np.log2(np.maximum(4 * norms, 1.0)))
    small, identity = matrices / 2.0 ** halvings[:, None, None], np.eye(matrices.shape[-1])
    result = identity + small / 9
    for order in range(8, 0, -1):
        result = identity + small @ result / order
    for done in range(int(halvings.max())):
        more = halvings > done
        result[more] = result[more] @ result[more]
    return np.asarray(result)


def _by_differences(chart: Chart, solution: Solution, scale: Points) -> Linearization | None:
    """Where a rate jumps, the Jacobian misses what the jump does to neighboring runs."""
    problem = replace(solution.curve.problem, until=solution.reached)
    start, columns = chart.project(solution.curve.points[0]), []
    for nudge in np.diag(_NUDGE * scale):
        ahead, behind = (solve(problem, chart.lift(start + s * nudge)).final for s in (1, -1))
        columns.append(chart.project(ahead - behind) / scale / (2 * _NUDGE))
    matrix = np.array(columns).T
    if not np.isfinite(matrix).all():
        return None
    return Linearization(matrix, float(np.linalg.slogdet(matrix)[1]))
