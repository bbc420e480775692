"""R₀ as the spectral radius of the next-generation matrix F V⁻¹.

The method is that of Diekmann, Heesterbeek and Metz, as van den Driessche and Watmough set it out
for compartments.
"""

import math
from collections.abc import Mapping

import numpy as np
import sympy

from nullcline.algebra.inequalities import positive
from nullcline.algebra.matrices import characteristic, diagonal_blocks
from nullcline.algebra.polynomials import factored, vanishes
from nullcline.algebra.zero_sets import is_undefined
from nullcline.analysis.domain import known_values, parameter_conditions
from nullcline.analysis.epidemic.compartments import Compartments, rates_of, without
from nullcline.analysis.epidemic.corners import require_smooth, while_infected
from nullcline.analysis.epidemic.results import Generation
from nullcline.analysis.terms import upright
from nullcline.model.calculus import jacobian
from nullcline.model.errors import InputError
from nullcline.model.model import Model

_SPLIT = "Name the infected states with --infected, and their new infections with --new-infections."


def linearized(model: Model, parts: Compartments) -> tuple[sympy.Matrix, sympy.Matrix]:
    """F and V where nobody is infected, as formulas in the other states."""
    infected = parts.infected
    flows = ([while_infected(f, infected, model) for f in side] for side in _flows(model, parts))
    new, other = (jacobian(f, infected).applyfunc(lambda e: without(e, infected)) for f in flows)
    return new, other


def _flows(model: Model, parts: Compartments) -> tuple[list[sympy.Expr], list[sympy.Expr]]:
    rates, infected = rates_of(model), parts.infected
    return [parts.new[x] for x in infected], [parts.new[x] - rates[x] for x in infected]


def next_generation(
    model: Model, parts: Compartments, state: Mapping[sympy.Symbol, sympy.Expr]
) -> Generation:
    """The matrices and their spectral radius at the disease-free state."""
    matrices = [matrix.xreplace(state) for matrix in linearized(model, parts)]
    if any(is_undefined(entry) for matrix in matrices for entry in matrix):
        raise InputError("The rates have no derivative at the disease-free state, so R0 has none.")
    for flows in _flows(model, parts):
        require_smooth(flows, parts.infected, state, model)
    new, other = (sympy.ImmutableMatrix(matrix.applyfunc(_tidy)) for matrix in matrices)
    if new.is_zero_matrix:
        raise InputError("A few cases in the disease-free state cause no new infections.", _SPLIT)
    if new.has(*model.variables) or other.has(*model.variables):
        raise InputError(
            "The model has no disease-free steady state with anyone in it.",
            "R0 needs a population that settles when the disease is absent.",
        )
    size, values = new.rows, known_values(model)
    moves = [-other[i, j] for i in range(size) for j in range(size) if i != j]
    inverse = _inverse(other)
    provisos = _provisos([*new, *moves, *(inverse or ())], model)
    if inverse is None:
        if not _is_endless(new, other):
            raise InputError(
                "Some of the states named as infected are never left, but spread nothing.",
                "Leave those out of --infected.",
            )
        return Generation(new, other, None, None, math.inf, provisos)
    matrix = sympy.ImmutableMatrix((new * inverse).applyfunc(_tidy))
    radius, steps = _radius(matrix)
    value = spectral_radius(new.xreplace(values), other.xreplace(values))
    if radius is not None and (number := radius.xreplace(values)).is_number and number.is_real:
        value = float(number)
    return Generation(new, other, matrix, radius, value, provisos, steps)


def _is_endless(new: sympy.Matrix, other: sympy.Matrix) -> bool:
    """Whether R₀ grows without bound as an added way out of every infected state closes."""
    leak = sympy.Dummy()
    inverse = _inverse(other + leak * sympy.eye(other.rows))
    coefficients = map(factored, characteristic((new * inverse).tolist()))
    return any(is_undefined(c.xreplace({leak: sympy.S.Zero})) for c in coefficients)


def _tidy(formula: sympy.Expr) -> sympy.Expr:
    """Factored, or as a sum of factored routes of infection if that is shorter."""
    routes = sympy.Add(*map(factored, sympy.Add.make_args(formula)))
    return min(map(upright, [factored(formula), routes]), key=sympy.count_ops)


def _inverse(matrix: sympy.Matrix) -> sympy.Matrix | None:
    """By elimination, factoring as it goes, which keeps each stage's rate in one piece."""
    size = matrix.rows
    rows = sympy.Matrix(matrix).row_join(sympy.eye(size)).tolist()
    for k in range(size):
        pivot = next((i for i in range(k, size) if not vanishes(rows[i][k])), None)
        if pivot is None:
            return None
        rows[k], rows[pivot] = rows[pivot], rows[k]
        rows[k] = [factored(entry / rows[k][k]) for entry in rows[k]]
        for i in range(size):
            if i != k and (ratio := rows[i][k]) != 0:
                rows[i] = [factored(a - ratio * b) for a, b in zip(rows[i], rows[k], strict=True)]
    return sympy.Matrix([row[size:] for row in rows])


def _provisos(entries: list[sympy.Expr], model: Model) -> tuple[sympy.Basic, ...]:
    """The conditions for these entries to be positive, which the threshold theorem needs."""
    values = known_values(model)
    given = list(parameter_conditions(model.without_values()))
    names = set().union(*(entry.free_symbols for entry in entries))
    given += [s > 0 for s in names if s.name not in model.parameters]
    found: list[sympy.Basic] = []
    for entry in dict.fromkeys(entry for entry in entries if entry != 0):
        condition = positive(entry, [*given, *found])
        if condition is sympy.false or entry.xreplace(values).is_negative:
            raise InputError(
                "The new infections or the flows between infected states come out negative, so "
                "the next-generation method does not apply.",
                f"Check the signs and the values. {_SPLIT}",
            )
        if condition is not sympy.true and condition not in found:
            found.append(condition)
    return tuple(found)


def _radius(matrix: sympy.Matrix) -> tuple[sympy.Expr | None, int]:
    """The largest eigenvalue of a matrix with no negative entry, and the period of its cycle."""
    radii, steps = [], 1
    for block in diagonal_blocks([[entry != 0 for entry in row] for row in matrix.tolist()]):
        part = matrix.extract(block, block)
        _, *rest = map(factored, characteristic(part.tolist()))
        while rest and rest[-1] == 0:
            rest.pop()
        trace = _tidy(part.trace())
        if len(rest) == 1:
            radii.append(trace)
        elif rest and not any(rest[:-1]):
            steps = len(rest)
            radii.append(sympy.Pow(_tidy(-rest[-1]), sympy.Rational(1, steps), evaluate=False))
        elif len(rest) == 2:
            square = trace**2 - 4 * rest[1]
            if len(block) == 2:
                square = (part[0, 0] - part[1, 1]) ** 2 + 4 * factored(part[0, 1] * part[1, 0])
            radii.append(sympy.Mul(sympy.S.Half, trace + sympy.sqrt(square), evaluate=False))
        elif rest:
            return None, 1
    if len(radii) > 1:
        return sympy.Max(*radii, evaluate=False), 1
    return (radii[0] if radii else sympy.S.Zero), steps


def spectral_radius(new: sympy.Matrix, other: sympy.Matrix) -> float | None:
    """That of F V⁻¹ in floating point, if all entries are numbers."""
    if not all(entry.is_number and entry.is_real for entry in (*new, *other)):
        return None
    try:
        inverse = np.linalg.inv(np.array(other.tolist(), dtype=float))
    except np.linalg.LinAlgError:
        return math.inf
    return float(abs(np.linalg.eigvals(np.array(new.tolist(), dtype=float) @ inverse)).max())
