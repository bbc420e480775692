"""The table of regimes of a rational model, by exact algebra."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace

import sympy

from nullcline.algebra.budget import OutOfTime, checkpoint, remaining, share
from nullcline.algebra.covers import Cover
from nullcline.algebra.polynomials import Polynomial
from nullcline.algebra.regions import OnBorder, Sample
from nullcline.analysis.equilibria import Stability
from nullcline.analysis.regimes.crossings import crossings
from nullcline.analysis.regimes.division import Division, Label
from nullcline.analysis.regimes.equations import Equations
from nullcline.analysis.regimes.exceptions import (
    degenerate_cuts,
    exception_list,
    is_grazed,
    repeated_cuts,
)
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
from nullcline.analysis.regimes.sheets import find_sheets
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
        division, divisors = _divide(setting, near)
        left = _LONGEST_WRITING if division.proved else remaining()
    table, own = _Table(division, divisors), setting.own(near)
    point = division.equations.point(list(own.values())) if own else None
    label = next((label for s, label in division.labels.items() if s.point == point), None)
    with share(1.0, at_most=left):
        findings = table.findings()
    return replace(findings, current=None if label is None else table.labels.index(label))


def _divide(setting: Setting, near: Mapping[str, sympy.Expr]) -> tuple[Division, list[Polynomial]]:
    with share(0.5):
        equations = Equations(setting)
        sheets, divisors = find_sheets(equations)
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
    return division, divisors


class _Table:
    def __init__(self, division: Division, divisors: list[Polynomial]) -> None:
        self.division, self.divisors = division, divisors
        self.equations, self.setting = division.equations, division.equations.setting
        self.writer = Writer(division.equations)
        self.groups = division.groups()
        self._linearizations: dict[int, Linearization] = {}
        self.labels = sorted(self.groups, key=self._order)
        self.used = [k for k in range(len(division.branches)) if any(own[k] for own in self.labels)]

    def _order(self, label: Label) -> tuple[object, ...]:
        pairs = list(zip(self.division.branches, label, strict=True))
        stable = [place(self.setting, b.present) for b, status in pairs if (0, 0) in status]
        return not stable, sum(map(len, label)), max(stable, default=()), stable, label

    def findings(self) -> Findings:
        division, excepted, listed = self.division, set[int](), False
        if division.proved:
            with _attempt(0.15):
                excepted, listed = degenerate_cuts(division, self.used, self.divisors), True
            with _attempt(0.05):
                excepted |= repeated_cuts(division, self.used)
        conditions, shown = self._conditions()
        # A condition may join two parts of a regime along a cut, and then fails on that cut.
        excepted |= shown if listed else set()
        with share(0.3):
            witnesses = Witnesses(division, excepted, shown).choose(self.groups)
        families = self._families(witnesses)
        borders = self._borders(shown)
        regimes = [
            self._regime(
                label, conditions.get(label), witnesses[label], families, len(self.labels) - k
            )
            for k, label in enumerate(self.labels)
        ]
        notes = [_SAMPLED] if not division.proved else [_GRAZED] if is_grazed(division) else []
        drawn = {border.equation for border in borders}
        return Findings(
            tuple(regimes),
            tuple(families),
            Evidence.NUMERICAL if notes else Evidence.PROVED,
            borders,
            exception_list(self.writer, excepted, drawn) if listed else None,
            tuple(notes),
            linearizations=self._linearizations,
        )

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
