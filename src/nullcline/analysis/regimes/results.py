"""What a search for regimes returns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from numbers import Integral

import sympy

from nullcline.analysis.equilibria import Kind, Stability
from nullcline.analysis.regimes.setting import Setting
from nullcline.model.errors import InputError
from nullcline.model.evidence import Evidence
from nullcline.model.model import Model
from nullcline.model.numbers import Amount


@dataclass(frozen=True)
class Linearization:
    """The Jacobian at a family of equilibria. A state in a formula stands for its value there.

    `eigenvalues` holds those that are rational functions. Each entry of `factors` gives the
    coefficients a₁, a₂, … of a factor λⁿ + a₁λⁿ⁻¹ + … of the characteristic polynomial that holds
    the others. The trace, determinant and discriminant are given for two states.
    """

    jacobian: sympy.ImmutableMatrix
    eigenvalues: tuple[sympy.Expr, ...] = ()
    factors: tuple[tuple[sympy.Expr, ...], ...] = ()
    trace: sympy.Expr | None = None
    determinant: sympy.Expr | None = None
    discriminant: sympy.Expr | None = None


@dataclass(frozen=True)
class Family:
    """An equilibrium followed through all values of the parameters.

    `state` is its closed form, if it has one. Otherwise it stands for every solution of
    `equations`, if those are known. A continuum has a `state` in terms of the states `along` it.
    `present` names the states that are not zero. `stable` takes `feasible` for granted; for a
    continuum, it picks out the part that attracts.
    """

    present: tuple[str, ...]
    state: Mapping[str, sympy.Expr] | None = None
    equations: tuple[sympy.Basic, ...] = ()
    along: tuple[str, ...] = ()
    feasible: sympy.Basic | None = None
    stable: sympy.Basic | None = None


@dataclass(frozen=True)
class Member:
    """A feasible equilibrium in a regime. `family` is an index into `Regimes.families`.

    `unstable` counts its unstable directions. `kind` is None unless it is one throughout.
    """

    family: int
    state: Mapping[str, sympy.Expr] | None
    unstable: int
    kind: Kind | None
    stability: Stability
    evidence: Evidence


class Extent(StrEnum):
    """How much of a continuum attracts nearby starts."""

    ALL = "all"
    PART = "part"
    NONE = "none"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Stretch:
    """The feasible part of a continuum of equilibria in a regime."""

    family: int
    attracts: Extent


@dataclass(frozen=True)
class Regime:
    """Values of the parameters with the same feasible equilibria, each equally unstable.

    `condition` is None where no formula for the region was found. `witness` is a point in it.
    `observed` may say what a run at the witness does instead of coming to rest.
    """

    condition: sympy.Basic | None
    witness: Mapping[str, sympy.Expr]
    meaning: str
    equilibria: tuple[Member, ...]
    continua: tuple[Stretch, ...] = ()
    observed: str = ""


class Change(StrEnum):
    """What happens on a border."""

    TRANSCRITICAL = "transcritical"
    PITCHFORK = "pitchfork"
    FOLD = "fold"
    HOPF = "hopf"
    INFINITY = "infinity"
    BOUNDARY = "boundary"
    THRESHOLD = "threshold"
    DEGENERATE = "degenerate"


@dataclass(frozen=True)
class Border:
    """Where `equation` holds, each pair of regimes in `between` meets, and `families` change."""

    equation: sympy.Basic
    kind: Change
    between: tuple[tuple[int, int], ...]
    families: tuple[int, ...]


@dataclass(frozen=True)
class Findings:
    """What one method found. `exceptions` is None if they were too many to list.

    A method that samples gives the `current` regime too, since no time may be left to find it.
    """

    regimes: tuple[Regime, ...]
    families: tuple[Family, ...]
    complete: Evidence
    borders: tuple[Border, ...] = ()
    exceptions: tuple[sympy.Basic, ...] | None = None
    notes: tuple[str, ...] = ()
    current: int | None = None
    linearizations: Mapping[int, Linearization] = field(default_factory=dict)


@dataclass(frozen=True)
class Working:
    """What reports and figures need beyond the answer. It is not promised.

    `linearizations` goes by the index of the family, and lacks those that took too long.
    """

    setting: Setting
    linearizations: Mapping[int, Linearization]


@dataclass(frozen=True, eq=False)
class Regimes:
    """The regimes of a model. Iterating gives them.

    If `complete` is proved, every value of the free parameters lies in exactly one regime, except
    on the borders and where one of the equations in `exceptions` holds (None if they are not
    listed). `current` is the index of the regime of the model's own values.
    """

    model: Model
    regimes: tuple[Regime, ...]
    families: tuple[Family, ...]
    complete: Evidence
    borders: tuple[Border, ...]
    exceptions: tuple[sympy.Basic, ...] | None
    current: int | None
    notes: tuple[str, ...]
    working: Working

    def __iter__(self) -> Iterator[Regime]:
        return iter(self.regimes)

    def __len__(self) -> int:
        return len(self.regimes)

    def __getitem__(self, index: int) -> Regime:
        return self.regimes[index]

    @property
    def free(self) -> tuple[str, ...]:
        """The parameters that vary."""
        return self.working.setting.free

    @property
    def domain(self) -> tuple[sympy.Basic, ...]:
        """The inequalities that a feasible point meets."""
        return self.working.setting.domain.conditions

    @property
    def level(self) -> tuple[sympy.Eq, ...]:
        """The conserved sums within which stability is judged, with their values."""
        level = self.working.setting.level
        return level.equations if level else ()

    def locate(self, values: Mapping[str, Amount] | None = None, /, **more: Amount) -> int | None:
        """The index of the regime of some values, the others being the model's own.

        None on a border, outside the assumptions, or in a regime that sampling missed.
        """
        from nullcline.analysis.regimes.location import locate

        return locate(self, {**(values or {}), **more})

    def example(self, index: int) -> Model:
        """The model at the witness of a regime, by its index from 0."""
        total = len(self.regimes)
        if (
            isinstance(index, bool)
            or not isinstance(index, Integral)
            or not -total <= index < total
        ):
            raise InputError(
                f"There is no regime with the index {index!r}.",
                f"Give a whole number from 0 to {total - 1}; regime I has the index 0."
                if total
                else "No regime was found. A larger budget may find some.",
            )
        return self.working.setting.model_at(self.regimes[index].witness)
