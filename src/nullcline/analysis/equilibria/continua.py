"""Curves and surfaces of equilibria, and which part of them attracts."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import sympy

from nullcline.algebra.budget import OutOfTime, share
from nullcline.algebra.inequalities import all_positive
from nullcline.algebra.matrices import characteristic, hurwitz
from nullcline.algebra.polynomials import factored, is_small
from nullcline.algebra.signs import possible
from nullcline.algebra.zero_sets import first_switch, is_undefined
from nullcline.analysis.equilibria.results import Continuum
from nullcline.analysis.equilibria.system import System
from nullcline.model.evidence import Evidence

_MOST_STATES = 6


def describe(
    system: System,
    zeros: Sequence[sympy.Expr],
    solved: Mapping[sympy.Expr, sympy.Expr],
    where: sympy.Basic = sympy.true,
) -> Continuum:
    """The continuum on which `zeros` vanish; `solved` is those of them that give a state."""
    feasible = True
    if system.conditions:
        feasible = (
            possible([*(sympy.Eq(z, 0) for z in zeros), where, *system.conditions]) is not False
        )
    attracts = None
    if feasible and len(system.variables) <= _MOST_STATES and first_switch(system.rates) is None:
        on_it = [c.xreplace(solved) for c in system.conditions]
        with suppress(OutOfTime), share(0.2):
            jacobian = system.jacobian.xreplace(solved)
            attracts = attracting_part(jacobian, len(zeros), on_it, system.variables)
    equations = (*zeros, *(system.level.equations if system.level else ()))
    dimension = len(system.variables) - len(zeros)
    return Continuum(equations, dimension, feasible, Evidence.PROVED, attracts, where)


def attracting_part(
    jacobian: sympy.Matrix,
    codimension: int,
    given: Sequence[sympy.Basic],
    states: Sequence[sympy.Symbol],
) -> sympy.Basic | None:
    """Where all eigenvalues across a continuum have negative real parts.

    Those along it are zero. None if one across it is zero everywhere too.
    """
    if not 0 < codimension <= 4 or is_undefined(jacobian) or not is_small(list(jacobian)):
        return None
    tests = [factored(t) for t in hurwitz(characteristic(jacobian.tolist())[: codimension + 1])]
    return None if 0 in tests else all_positive(tests, given, states)
