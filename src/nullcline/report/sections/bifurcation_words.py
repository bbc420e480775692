"""What a report calls each kind of bifurcation and each end of a branch."""

from nullcline.analysis.bifurcation import Event, Limit

NAMES = {
    Event.FOLD: "fold",
    Event.BRANCH: "branch point",
    Event.HOPF: "Hopf bifurcation",
    Event.CYCLE_FOLD: "fold of cycles",
    Event.PERIOD_DOUBLING: "period doubling",
    Event.TORUS: "torus bifurcation",
    Event.HOMOCLINIC: "homoclinic orbit",
    Event.HETEROCLINIC: "heteroclinic orbit",
    Event.CUSP: "cusp",
    Event.BOGDANOV_TAKENS: "Bogdanov-Takens point",
    Event.BAUTIN: "Bautin point",
}
ENDS: dict[Event | Limit, str] = {
    **{kind: NAMES[kind] for kind in Event},
    Event.HOPF: "Hopf",
    Event.HOMOCLINIC: "homoclinic",
    Event.HETEROCLINIC: "heteroclinic",
    Event.BOGDANOV_TAKENS: "Bogdanov-Takens",
    Limit.RANGE: "",
    Limit.DOMAIN: "leaves the domain",
    Limit.VIEW: "leaves the view",
    Limit.INFINITY: "goes to infinity",
    Limit.LONG_PERIOD: "very long period",
    Limit.CLOSED: "closes",
    Limit.CORNER: "corner of the rates",
    Limit.STALLED: "lost",
    Limit.BUDGET: "out of time",
}
MEANINGS = {
    Event.FOLD: "At a fold, two equilibria meet and vanish.",
    Event.BRANCH: "At a branch point, two branches cross and stability changes.",
    Event.HOPF: "At a Hopf point, two complex eigenvalues cross the imaginary axis and a cycle is "
    "born. It is supercritical if the first Lyapunov coefficient is negative, and subcritical if "
    "that is positive.",
    Event.CYCLE_FOLD: "At a fold of cycles, two cycles meet and vanish.",
    Event.PERIOD_DOUBLING: "At a period doubling, a Floquet multiplier passes −1.",
    Event.TORUS: "At a torus bifurcation, two complex multipliers cross the unit circle.",
    Event.HOMOCLINIC: "At a homoclinic orbit, a cycle runs into an equilibrium and its period "
    "grows without bound.",
    Event.HETEROCLINIC: "At a heteroclinic orbit, a cycle runs into several saddles at once. A "
    "point where the rates are undefined can act as one.",
    Event.CUSP: "At a cusp, two curves of folds meet, and the hysteresis between them ends.",
    Event.BOGDANOV_TAKENS: "At a Bogdanov-Takens point, two eigenvalues are zero and a curve of "
    "Hopf points ends.",
    Event.BAUTIN: "At a Bautin point, a Hopf bifurcation turns from supercritical to subcritical.",
}
