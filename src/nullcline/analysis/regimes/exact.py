"""The table of regimes of a rational model, by exact algebra."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace

import sympy

from nullcline.algebra.budget import OutOfTime, checkpoint, remaining, share
from nullcline.algebra.covers import Cover, length
from nullcline.algebra.polynomials import Polynomial, factored
from nullcline.algebra.regions import OnBorder, Sample
from nullcline.algebra.signs import possible
from nullcline.analysis.equilibria import Stability
from nullcline.analysis.regimes.crossings import crossings
from nullcline.analysis.regimes.division import Division, Label
from nullcline.analysis.regimes.equations import Equations
from nullcline.analysis.regimes.formulas import Formulas
from nullcline.analysis.regimes.meaning import meaning, place
from nullcline.analysis.regimes.results import (
    Border,
    Change,
    Family,
    Findings,
    Linearization,
    Member,
    Regime,
)
from nullcline.analysis.regimes.setting import Setting
from nullcline.analysis.regimes.sheets import Sheet, find_sheets
from nullcline.analysis.regimes.stability import Branch
from nullcline.analysis.regimes.verdicts import first_order, sharpened, stretch
from nullcline.analysis.regimes.witnesses import Witnesses
from nullcline.analysis.regimes.writing import Writer
from nullcline.model.evidence import Evidence

_FIRST_SAMPLES = 240
_MORE_SAMPLES = 12_000
_MOST_WORKED = 40
_LONGEST_WRITING = 15.0
_REFINEMENTS = 6
_MOST_TERMS = 400
_SAMPLED = (
    "No proof came within the budget. Each regime listed occurs, but sampling may miss others, "
    "and each condition is only known to fit the samples. Fewer free parameters or a larger "
    "budget may give the proof."
)
_GRAZED = "A continuum of equilibria may touch the domain without entering it, and is left out."


@contextmanager
def _attempt(fraction: float, at_most: float = math.inf) -> Iterator[None]:
    """A step that the table can do without."""
    with suppress(OutOfTime, OnBorder), share(fraction, at_most):
        yield


def exact_regimes(
    setting: Setting, near: Mapping[str, sympy.Expr], patience: float = math.inf
) -> Findings:
    """The table, labeled numerical if no proof comes in `patience` seconds or in the budget.

    `near` guides the sampling. Raises `OutOfTime` or `Unsupported` if the equilibria themselves
    are out of reach.
    """
    with share(1.0, at_most=patience):
        division, exceptions = _divide(setting, near)
        left = _LONGEST_WRITING if division.proved else remaining()
    table, own = _Table(division, exceptions), setting.own(near)
    point = division.equations.point(list(own.values())) if own else None
    label = next((label for s, label in division.labels.items() if s.point == point), None)
    with share(1.0, at_most=left):
        findings = table.findings()
    return replace(findings, current=None if label is None else table.labels.index(label))


def _divide(setting: Setting, near: Mapping[str, sympy.Expr]) -> tuple[Division, list[Polynomial]]:
    with share(0.5):
        equations = Equations(setting)
        sheets, exceptions = find_sheets(equations)
        branches = [branch for branch in map(Branch, sheets) if not branch.excluded]
        branches.sort(key=lambda branch: place(setting, branch.present))
        division = Division(equations, branches, near)
        with _attempt(0.4):
            division.scatter(_FIRST_SAMPLES if division.closed else _FIRST_SAMPLES // 4)
    with _attempt(0.5):
        division.prove()
    if not division.proved:
        with _attempt(0.35):
            division.scatter(_MORE_SAMPLES)
    if not division.labels:
        raise OutOfTime
    return division, exceptions


class _Table:
    def __init__(self, division: Division, exceptions: list[Polynomial]) -> None:
        self.division, self.exceptions = division, exceptions
        self.equations, self.setting = division.equations, division.equations.setting
        self.space, self.writer = division.space, Writer(division.equations)
        self.groups = division.groups()
        self._excepted: frozenset[int] = frozenset()
        self._linearizations: dict[int, Linearization] = {}
        self.labels = sorted(self.groups, key=self._order)
        self.used = [k for k in range(len(division.branches)) if any(own[k] for own in self.labels)]

    def _order(self, label: Label) -> tuple[object, ...]:
        pairs = list(zip(self.division.branches, label, strict=True))
        stable = [place(self.setting, b.present) for b, status in pairs if (0, 0) in status]
        return not stable, sum(map(len, label)), max(stable, default=()), stable, label

    def findings(self) -> Findings:
        proved, listed = self.division.proved, False
        if proved:
            with _attempt(0.15):
                self._gather_exceptions()
                listed = True
            with _attempt(0.05):
                self._gather_repeats()
        conditions, shown = self._conditions()
        with share(0.3):
            witnesses = Witnesses(self.division, self._excepted, shown).choose(self.groups)
        families = self._families(witnesses)
        borders = self._borders(shown)
        regimes = [
            self._regime(
                label, conditions.get(label), witnesses[label], families, len(self.labels) - k
            )
            for k, label in enumerate(self.labels)
        ]
        notes = [] if proved else [_SAMPLED]
        if proved and any(self._grazes(*pair) for pair in witnesses.items()):
            proved, notes = False, [_GRAZED]
        drawn = {border.equation for border in borders}
        short = sorted(self._excepted, key=lambda cut: length(self.space.cuts[cut]))
        exceptions = None
        if listed and sum(len(self.space.cuts[cut]) for cut in short) < _MOST_TERMS:
            exceptions = tuple(e for e in map(self.writer.equation, short) if e not in drawn)
            known = [e.lhs - e.rhs for e in (*exceptions, *drawn)]
            exceptions += tuple(
                edge
                for edge in self.setting.edges
                if not any(factored((edge.lhs - edge.rhs) / zero).is_number for zero in known)
            )
        complete = Evidence.PROVED if proved else Evidence.NUMERICAL
        return Findings(
            tuple(regimes),
            tuple(families),
            complete,
            borders,
            exceptions,
            tuple(notes),
            linearizations=self._linearizations,
        )

    def _gather_exceptions(self) -> None:
        """Every polynomial at whose zeros the equilibria or their tests may degenerate."""
        found = list(self.exceptions)
        for number, branch in enumerate(self.division.branches):
            sheet = branch.sheet
            if sheet.dimension:
                found += branch.borders
                continue
            tests = branch.tests if number in self.used else branch.faces
            found += sheet.borders([] if self.division.closed else tests)
            found += [zero for p in sheet.solution.nonzero for zero in sheet.zeros(p)]
            if number in self.used and any(factor.even for factor in branch.factors):
                found += branch.center or []
        self._excepted = frozenset(self.division.numbers(found) | self.division.doubtful())

    def _gather_repeats(self) -> None:
        """Where a discriminant touches zero, a spiral is a node for a moment."""
        for branch in (self.division.branches[number] for number in self.used):
            for test in branch.discriminants if type(branch.sheet) is Sheet else ():
                if test is not None and not (product := self.space.product(test.top)).odd:
                    self._excepted |= set(product.cuts if product.sign < 0 else ())

    def _conditions(self) -> tuple[dict[Label, sympy.Basic | None], set[int]]:
        covers: dict[Label, Cover | None] = {}
        conditions, division = {}, self.division
        if len(self.labels) == 1:
            return {self.labels[0]: sympy.true}, set()
        with _attempt(0.5 if division.proved else 0.7):
            for _ in range(_REFINEMENTS):
                for label in sorted(self.labels, key=lambda label: -len(self.groups[label])):
                    if covers.get(label) is None:
                        if not division.leaves:
                            checkpoint()
                        covers[label] = division.describe({label}, set(self.labels) - {label})
                        conditions[label] = self.writer.condition(covers[label])
                if None not in covers.values() or division.closed or not division.proved:
                    break
                if not division.refine():
                    break
        return conditions, {
            cut for cover in covers.values() for part in cover or () for cut in part
        }

    def _families(self, witnesses: Mapping[Label, Sample]) -> list[Family]:
        formulas = []
        for number in self.used:
            best = min(
                (label for label in self.labels if label[number]), key=lambda own: own[number]
            )
            formulas.append(
                Formulas(self.division.branches[number], self.writer, witnesses[best].point)
            )
        families = [each.family() for each in formulas]
        with _attempt(0.25):
            for k, each in enumerate(formulas[:_MOST_WORKED]):
                self._linearizations[k] = each.linearization()
        with _attempt(0.35):
            for k, number in enumerate(self.used[:_MOST_WORKED]):
                feasible = {label for label in self.labels if label[number]}
                stable = {label for label in feasible if (0, 0) in label[number]}
                families[k] = replace(families[k], feasible=self._among(feasible, set(self.labels)))
                if formulas[k].sheet.dimension:
                    families[k] = replace(families[k], stable=formulas[k].attracting())
                else:
                    families[k] = replace(families[k], stable=self._among(stable, feasible))
        return families

    def _among(self, wanted: set[Label], given: set[Label]) -> sympy.Basic | None:
        if not wanted or wanted == given:
            return sympy.true if wanted else sympy.false
        checkpoint()
        return self.writer.condition(self.division.describe(wanted, given - wanted))

    def _borders(self, shown: set[int]) -> tuple[Border, ...]:
        found: dict[tuple[int, Change, tuple[int, ...]], set[tuple[int, int]]] = {}
        with _attempt(0.4, at_most=3.0):
            for cut, kind, moved, pair in crossings(
                self.division, self.labels, shown or self.division.cuts
            ):
                found.setdefault((cut, kind, moved), set()).add(pair)
        borders = (
            Border(
                self.writer.equation(cut),
                kind,
                tuple(sorted(pairs)),
                tuple(map(self.used.index, moved)),
            )
            for (cut, kind, moved), pairs in found.items()
        )
        return tuple(sorted(borders, key=lambda border: border.between))

    def _regime(
        self,
        label: Label,
        condition: sympy.Basic | None,
        witness: Sample,
        families: Sequence[Family],
        left: int,
    ) -> Regime:
        members, continua = [], []
        for k, number in enumerate(self.used):
            if families[k].along:
                continua += [stretch(k, label[number])] if label[number] else []
                continue
            for unstable, neutral in label[number]:
                member = Member(
                    k, families[k].state, unstable, None, Stability.UNDECIDED, Evidence.PROVED
                )
                member = first_order(member, neutral, self.equations.count)
                with share(min(0.5, 1 / left), at_most=2.0):
                    members.append(sharpened(self.division, label, number, member, neutral))
        words = meaning(self.setting, families, members, continua)
        return Regime(
            condition, self.equations.values(witness), words, tuple(members), tuple(continua)
        )

    def _grazes(self, label: Label, witness: Sample) -> bool:
        at = {i: witness.point[i] for i in self.space.indices}
        for branch, status in zip(self.division.branches, label, strict=True):
            if branch.sheet.dimension and not status:
                faces = (
                    self.equations.ring.formula((f.top * f.bottom).subs(at)) for f in branch.faces
                )
                with suppress(OutOfTime):
                    if possible([face >= 0 for face in faces]) is False:
                        continue
                return True
        return False
