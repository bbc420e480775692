"""The table of equilibria, and how sure it is that none is missing."""

from collections.abc import Sequence

import sympy

from nullcline.analysis.equilibria import Continuum, Equilibria, Equilibrium, Kind, Stability
from nullcline.model.evidence import Evidence
from nullcline.model.model import Model
from nullcline.report.document import Block, Math, Paragraph, Section, Table, Text
from nullcline.report.typeset import (
    ABOUT,
    EQUALS,
    chain,
    complex_number,
    count,
    equation,
    formula,
    is_plain,
    is_short,
    number,
    numbered,
    row,
    series,
    side_by_side,
)

_MOST_ROWS = 24
_MOST_EIGENVALUES = 4
_EIGENVALUE_LETTERS = (
    Math(r"\lambda", "λ"),
    Math(r"\mu", "μ"),
    Math(r"\xi", "ξ"),
    Math(r"\zeta", "ζ"),
    Math(r"\chi", "χ"),
)


def name_of(equilibria: Equilibria, equilibrium: Equilibrium) -> Math:
    return numbered("E", equilibria.equilibria.index(equilibrium) + 1)


def eigenvalue_name(model: Model, index: int | None = None) -> Math:
    """λ or λ₁, or the same with the next letter that no name of the model is written with."""
    names = (*model.states, *model.parameters, *model.definitions, *model.values, model.time)
    written = " ".join(map(model.latex, names))
    free = (letter for letter in _EIGENVALUE_LETTERS if letter.latex not in written)
    letter = next(free, Math(r"\mathrm{ev}", "ev"))
    return letter if index is None else numbered(letter.latex, index + 1, letter.text)


def place(model: Model, equilibrium: Equilibrium) -> Math:
    """The coordinates: exact where that is short, else rounded."""
    exact = equilibrium.exact
    if exact is not None and is_plain(model, exact.values()):
        entries = side_by_side(model, exact.values())
    else:
        entries = [number(value) for value in equilibrium.state.values()]
    return row(entries) if len(entries) > 1 else entries[0]


def located(model: Model, equilibrium: Equilibrium) -> Math:
    """An equilibrium with the names of its coordinates: (x, y) = (1, 1)."""
    names = [formula(model, name) for name in model.states]
    exact = equilibrium.exact is not None and is_plain(model, equilibrium.exact.values())
    sign = EQUALS if exact else ABOUT
    return chain(row(names) if len(names) > 1 else names[0], sign, place(model, equilibrium))


def character(equilibrium: Equilibrium) -> str:
    """Kind and stability as one name, such as "stable spiral"."""
    kind, stability = equilibrium.kind, equilibrium.stability
    if stability is Stability.UNDECIDED:
        return "not decided"
    if kind in (Kind.SADDLE, Kind.CENTER):
        return str(kind)
    if kind is Kind.DEGENERATE:
        return f"{stability} degenerate point"
    if kind is Kind.NODE and len(equilibrium.jacobian) == 1:
        return str(stability)
    return f"{stability} {kind}"


def rounded_eigenvalues(equilibrium: Equilibrium) -> list[Text]:
    upper = [complex(value) for value in equilibrium.eigenvalues if value.imag >= 0]
    pieces: list[Text] = [p for value in upper for p in (", ", complex_number(value, paired=True))]
    return pieces[1:]


def shown(equilibria: Equilibria) -> Sequence[Equilibrium]:
    """All equilibria if they are few; else the feasible ones; else those that are not unstable."""
    lasting = [e for e in equilibria.feasible if e.stability is not Stability.UNSTABLE]
    choices = (equilibria.equilibria, equilibria.feasible, lasting)
    few = (choice for choice in choices if 0 < len(choice) <= _MOST_ROWS)
    return next(few, (lasting or equilibria.equilibria)[:_MOST_ROWS])


def equilibria_section(equilibria: Equilibria) -> Section:
    blocks: list[Block] = [Paragraph(_opening(equilibria))]
    if len(equilibria):
        blocks.append(_table(equilibria))
    blocks += [Paragraph(continuum_sentences(equilibria, c)) for c in equilibria.continua]
    blocks += [
        Paragraph(["At ", name_of(equilibria, e), f", {e.reason}."])
        for e in shown(equilibria)
        if e.stability is Stability.UNDECIDED
    ]
    blocks += map(Paragraph, equilibria.notes)
    return Section("Equilibria", blocks)


def _opening(equilibria: Equilibria) -> list[Text]:
    model, total = equilibria.model, len(equilibria)
    text: list[Text] = []
    if equilibria.level:
        laws = series(equation(model, *law.args) for law in equilibria.level)
        text += ["The equations keep ", laws, ", so the search stays on that set. "]
    isolated = "isolated " if equilibria.continua else ""
    amount = count(total, f"{isolated}equilibrium", f"{isolated}equilibria")
    if equilibria.complete is Evidence.PROVED:
        exactly = "exactly " if total else ""
        text.append(f"There {'is' if total == 1 else 'are'} {exactly}{amount}")
    else:
        text.append(f"The search found {amount}")
    if equilibria.region is not None:
        ranges = (_range(model, name, *span) for name, span in equilibria.region.items())
        text += [" with ", series(ranges)]
    text += [" ", equilibria.complete, "."]
    outside = total - len(equilibria.feasible)
    if outside:
        verb = "lies" if outside == 1 else "lie"
        text.append(f" Of these, {count(outside, '', ' ').strip()} {verb} outside the domain.")
    if len(rows := shown(equilibria)) < total:
        text.append(f" The table shows {len(rows)} that matter most; the JSON answer holds all.")
    return text


def _range(model: Model, name: str, low: float, high: float) -> Math:
    parts = (number(low), formula(model, name), number(high))
    return Math(r" \le ".join(p.latex for p in parts), " ≤ ".join(p.text for p in parts))


def _in_full(model: Model, equilibrium: Equilibrium) -> Text:
    """The coordinates, both exact and rounded where each form tells something."""
    exact = list((equilibrium.exact or {}).values())
    if not exact or is_plain(model, exact) or not is_short(model, exact):
        return place(model, equilibrium)
    entries = side_by_side(model, exact)
    closed = row(entries) if len(entries) > 1 else entries[0]
    return [closed, " ", chain(Math(r"\approx ", "≈ "), place(model, equilibrium))]


def _table(equilibria: Equilibria) -> Table:
    model, listed = equilibria.model, shown(equilibria)
    names = [formula(model, name) for name in model.states]
    few = len(listed[0].jacobian) <= _MOST_EIGENVALUES
    header: list[Text] = ["", row(names) if len(names) > 1 else names[0]]
    header += ["Eigenvalues" if few else "Leading eigenvalue", "Type", "Evidence"]
    rows: list[list[Text]] = [
        [
            name_of(equilibria, e),
            _in_full(model, e),
            rounded_eigenvalues(e)[: None if few else 1] or "no derivative",
            character(e) + ("" if e.feasible else ", infeasible"),
            e.evidence,
        ]
        for e in listed
    ]
    return Table(header, rows)


def continuum_conditions(equilibria: Equilibria, continuum: Continuum) -> list[Text]:
    """The equations of a continuum, without those of the level set."""
    model = equilibria.model
    conditions: list[Text] = []
    for zero in (e.lhs for e in continuum.equations if e not in equilibria.level):
        terms = sympy.Add.make_args(zero)
        left = sympy.Add(*(term for term in terms if not term.could_extract_minus_sign()))
        sides = (left - zero, left) if left.is_number else (left, left - zero)
        conditions.append(equation(model, *sides))
    conditions += [] if continuum.where is sympy.true else [formula(model, continuum.where)]
    return series(conditions)


def continuum_sentences(equilibria: Equilibria, continuum: Continuum) -> list[Text]:
    model, conditions = equilibria.model, continuum_conditions(equilibria, continuum)
    text: list[Text] = ["Every point", *([" with ", conditions] if conditions else [])]
    text += [" is an equilibrium ", continuum.evidence, "."]
    if not continuum.feasible:
        return [*text, " None of them lies in the domain."]
    if continuum.attracts is sympy.true:
        text.append(" Nearby starts are drawn to this set.")
    elif continuum.attracts is sympy.false:
        text.append(" No stretch of this set attracts at first order.")
    elif continuum.attracts is not None:
        text += [" The part with ", formula(model, continuum.attracts), " attracts nearby starts."]
    return text
