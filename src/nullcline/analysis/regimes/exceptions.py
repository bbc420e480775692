"""What a proved table leaves out: values with no volume, and continua that graze the domain."""

from collections.abc import Collection, Sequence
from contextlib import suppress

import sympy

from nullcline.algebra.budget import OutOfTime, checkpoint, share
from nullcline.algebra.covers import length
from nullcline.algebra.polynomials import Polynomial, factored
from nullcline.algebra.regions import Sample
from nullcline.algebra.signs import possible
from nullcline.analysis.regimes.division import Division
from nullcline.analysis.regimes.sheets import Sheet
from nullcline.analysis.regimes.stability import Branch
from nullcline.analysis.regimes.writing import Writer

_MOST_TERMS = 400


def degenerate_cuts(
    division: Division, used: Collection[int], divisors: Sequence[Polynomial]
) -> set[int]:
    """Every cut at whose zeros the equilibria or their tests may degenerate.

    The branches `used` are feasible somewhere, and solving divided by the `divisors`.
    """
    found = list(divisors)
    for number, branch in enumerate(division.branches):
        sheet = branch.sheet
        if sheet.dimension:
            found += branch.borders
            continue
        tests = branch.tests if number in used else branch.faces
        found += sheet.borders([] if division.closed else tests)
        found += [zero for p in sheet.solution.nonzero for zero in sheet.zeros(p)]
        if number in used and any(factor.even for factor in branch.factors):
            found += branch.center or []
    return division.numbers(found) | division.doubtful()


def repeated_cuts(division: Division, used: Collection[int]) -> set[int]:
    """Where a discriminant touches zero, a spiral is a node for a moment."""
    found: set[int] = set()
    for branch in (division.branches[number] for number in used):
        for test in branch.discriminants if type(branch.sheet) is Sheet else ():
            if test is not None and not (product := division.space.product(test.top)).odd:
                found.update(product.cuts if product.sign < 0 else ())
    return found


def exception_list(
    writer: Writer, cuts: Collection[int], borders: Collection[sympy.Basic]
) -> tuple[sympy.Basic, ...] | None:
    """The cuts and the edges of assumptions that are no borders; None if they are too long."""
    space = writer.equations.space
    if sum(len(space.cuts[cut]) for cut in cuts) >= _MOST_TERMS:
        return None
    equations = {
        cut: writer.equation(cut) for cut in sorted(cuts, key=lambda c: length(space.cuts[c]))
    }
    listed = {cut: equation for cut, equation in equations.items() if equation not in borders}
    with suppress(OutOfTime), share(0.1, at_most=0.5):
        for cut in list(listed):
            checkpoint()
            if not space.touches({}, cut):
                del listed[cut]
    known = [e.lhs - e.rhs for e in (*listed.values(), *borders)]
    edges = (
        edge
        for edge in writer.equations.setting.edges
        if not any(factored((edge.lhs - edge.rhs) / zero).is_number for zero in known)
    )
    return (*listed.values(), *edges)


def is_grazed(division: Division) -> bool:
    """Whether a continuum may touch the domain for some values at which it does not enter it."""
    return any(
        branch.sheet.dimension and not status and _touches(branch, sample)
        for sample, label in division.labels.items()
        for branch, status in zip(division.branches, label, strict=True)
    )


def _touches(branch: Branch, sample: Sample) -> bool:
    at = {i: sample.point[i] for i in branch.sheet.space.indices}
    faces = (branch.equations.ring.formula((f.top * f.bottom).subs(at)) for f in branch.faces)
    with suppress(OutOfTime):
        return possible([face >= 0 for face in faces]) is not False
    return True
