"""What a search for cycles returns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import sympy
from numpy.typing import NDArray

from nullcline.analysis.conservation import Level
from nullcline.analysis.curves import Points, View
from nullcline.analysis.equilibria import Equilibria, Stability
from nullcline.model.evidence import Evidence
from nullcline.model.model import Model


@dataclass(frozen=True, eq=False)
class TrappingRegion:
    """A ring between two closed polygons, which the flow crosses in one sense only.

    Interval arithmetic has verified that, and that the ring holds no equilibrium and no pole. The
    flow enters the ring if `inward`, and leaves it if not. If `logarithmic`, the vertices are the
    logarithms of the two free states, and the edges are straight in those.
    """

    inner: Points
    outer: Points
    inward: bool
    logarithmic: bool

    def outlines(self) -> tuple[Points, Points]:
        """The inner and outer edge as closed curves in the states themselves."""
        if not self.logarithmic:
            return self.inner, self.outer
        parts = np.linspace(0, 1, 8)[:, None, None]
        inner, outer = (
            np.exp(side[:-1] + parts * np.diff(side, axis=0)).swapaxes(0, 1).reshape(-1, 2)
            for side in (self.inner, self.outer)
        )
        return inner, outer


@dataclass(frozen=True, eq=False)
class LimitCycle:
    """An isolated periodic orbit. `points` holds all the states at the times `t`, once around.

    `multipliers` are Floquet's, largest first, without the 1 along the flow. The evidence is
    `proved` if `trapping_region` shows that a cycle exists; the numbers are floating point anyway.
    """

    period: float
    stability: Stability
    multipliers: NDArray[np.complex128]
    range: Mapping[str, tuple[float, float]]
    t: Points
    points: Points
    trapping_region: TrappingRegion | None = None

    @property
    def evidence(self) -> Evidence:
        return Evidence.NUMERICAL if self.trapping_region is None else Evidence.PROVED


@dataclass(frozen=True, eq=False)
class Family:
    """Closed orbits that lie side by side, neither attracting nor repelling.

    `period` is the limit toward the `center`, and `start_period` belongs to the orbit through the
    model's start, if that is one of them. Orbits that surround no single center have none.
    """

    center: Mapping[str, float] | None
    period: float | None
    start_period: float | None
    evidence: Evidence
    exact_period: sympy.Expr | None = None


class Argument(StrEnum):
    """Why there is no closed orbit."""

    DULAC = "dulac"
    LYAPUNOV = "lyapunov"
    INDEX = "index"
    ONE_STATE = "one-state"


@dataclass(frozen=True)
class NoCycles:
    """A proof that no closed orbit lies where all of `region` holds, for any allowed parameters.

    For Dulac's criterion, `function` is the multiplier B and `change` is the divergence of B times
    the flow, which has the `sign`. For Lyapunov's, they are V and its rate. For the index argument,
    `change` is the Jacobian's determinant, or None if the region holds no equilibrium. `strict`
    says that `change` is never zero there, and `pinned` is as in `LyapunovFunction`.
    """

    argument: Argument
    region: tuple[sympy.Basic, ...]
    function: sympy.Expr | None = None
    change: sympy.Expr | None = None
    sign: int = -1
    strict: bool = True
    pinned: tuple[Mapping[sympy.Symbol, sympy.Expr], ...] = ()

    @property
    def evidence(self) -> Evidence:
        return Evidence.PROVED

    @property
    def dulac(self) -> sympy.Expr | None:
        """Dulac's multiplier, if that is the argument."""
        return self.function if self.argument is Argument.DULAC else None


@dataclass(frozen=True, eq=False)
class Working:
    """Where the search took place. It was densest in `view`, which is None if there was none.

    `rotating` are the angles that may go round on a periodic orbit, for all that the proof says.
    """

    level: Level | None
    equilibria: Equilibria | None
    view: View | None = None
    rotating: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Cycles:
    """The closed orbits found, or the proof that there are none. Iterating gives the limit cycles.

    `free` are the states that conservation laws do not fix.
    """

    model: Model
    free: tuple[str, ...]
    working: Working
    cycles: tuple[LimitCycle, ...] = ()
    families: tuple[Family, ...] = ()
    ruled_out: NoCycles | None = None
    notes: tuple[str, ...] = ()

    def __iter__(self) -> Iterator[LimitCycle]:
        return iter(self.cycles)

    def __len__(self) -> int:
        return len(self.cycles)

    def __getitem__(self, index: int) -> LimitCycle:
        return self.cycles[index]
