"""The table of regimes, its borders and its figures."""

import itertools
from typing import TYPE_CHECKING

import sympy

from nullcline.analysis.equilibria import Equilibria, Kind, Stability
from nullcline.analysis.regimes import Extent, Regime, Regimes
from nullcline.analysis.regimes.examples import MOST_PORTRAITS, numeral
from nullcline.model.evidence import Evidence
from nullcline.report.document import (
    Block,
    Bullets,
    Document,
    Formulas,
    Math,
    Paragraph,
    Section,
    Strong,
    Table,
    Text,
)
from nullcline.report.pictures import picture
from nullcline.report.presentation import titled, to_document
from nullcline.report.sections.model import model_section
from nullcline.report.sections.regime_borders import border_sentence
from nullcline.report.sections.regime_conditions import Shorthand
from nullcline.report.sections.regime_working import (
    character,
    is_legible,
    link,
    name_of,
    point,
    working,
)
from nullcline.report.sections.stability import jacobian_blocks
from nullcline.report.typeset import EQUALS, chain, count, equation, formula, series

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS = 16
_MOST_COLUMNS = 8
_MOST_RUNS = 4
_MOST_WORKED = 10
_MOST_EXCEPTIONS = 3
_EXTENTS = {
    Extent.ALL: "attracts",
    Extent.PART: "attracts in part",
    Extent.NONE: "repels",
    Extent.UNDECIDED: "not decided",
}


def regimes_verdict(regimes: Regimes) -> Text:
    """The answer in one sentence."""
    if not len(regimes):
        return ["No regime was found ", regimes.complete, "."]
    proved, amount = regimes.complete is Evidence.PROVED, count(len(regimes), "regime")
    if len(regimes) == 1:
        which = "All" if regimes.exceptions == () else "All but exceptional"
        opening = f"{which} values of the parameters give" if proved else "All values tried give"
        opening = opening if regimes.free else "With no free parameter, there is only"
        return [f"{opening} one regime ", regimes.complete, "."]
    text: list[Text] = [
        f"The parameters fall into exactly {amount} " if proved else f"Sampling found {amount} ",
        regimes.complete,
    ]
    if regimes.current is None:
        return [*text, "."]
    text.append(f"; the given values lie in regime {numeral(regimes.current)}")
    condition = regimes[regimes.current].condition
    if is_legible(regimes.model, condition, room=60):
        text += [", where ", formula(regimes.model, condition)]
    return [*text, "."]


def regimes_section(
    regimes: Regimes, brief: bool = False, equilibria: Equilibria | None = None
) -> Section | None:
    """The section for `analyze`; None for a model with no parameter to vary.

    It says how its names go with those of `equilibria`, which are at the model's own values.
    """
    return _section(regimes, brief, [], equilibria) if regimes.free else None


@to_document.register
def _document(result: Regimes, brief: bool = False) -> Document:
    jacobian = [] if brief or result.level else jacobian_blocks(result.model)
    sections = [
        model_section(result.model, result.working.setting.domain),
        _section(result, brief, jacobian),
    ]
    return titled(result.model, sections, [Paragraph(regimes_verdict(result))])


def _section(
    regimes: Regimes, brief: bool, jacobian: list[Block], equilibria: Equilibria | None = None
) -> Section:
    opening: list[Block] = [Paragraph(text)] if (text := _scope(regimes)) else []
    notes = [Paragraph(note) for note in regimes.notes]
    if not len(regimes):
        return Section("Regimes", [*opening, *notes])
    shown, short = _shown(regimes), Shorthand(regimes)
    cases: Block = _cases(regimes, shown, short)
    if len(regimes) == 1 and regimes.free:
        example = [" The example has ", _example(regimes, regimes[0]), "."]
        told = regimes.model.missing or regimes[0].observed
        cases = Paragraph(
            [regimes_verdict(regimes), " ", _outcome(regimes[0]), example * bool(told)]
        )
    details = list[Block]()
    if borders := [b for b in regimes.borders if any(set(p) <= set(shown) for p in b.between)]:
        items = [border_sentence(border, shown, short) for border in borders[:_MOST_ROWS]]
        details.append(Section("Borders", [Bullets(items)]))
    worked = list(regimes.working.linearizations)
    if worked and not brief:
        steps = [block for k in worked[:_MOST_WORKED] for block in working(regimes, k, short)]
        details.append(Section("Equilibria for all values", [*jacobian, *steps]))
    blocks = [*opening, *notes, cases, *short.definitions()]
    blocks += [_stability(regimes, shown)] if regimes.families else []
    blocks += _long_formulas(regimes) if brief or not worked else []
    blocks += link(regimes, equilibria) if equilibria is not None else []
    return Section("Regimes", [*blocks, *([] if brief else _pictures(regimes)), *details])


def _scope(regimes: Regimes) -> list[Text]:
    model, text = regimes.model, list[Text]()
    if regimes.free:
        names = series(formula(model, name) for name in regimes.free)
        text += ["Now let " if len(regimes) == 1 else "The table lets ", names, " vary."]
        if len(regimes) > 1:
            text.append(" Two regimes differ in which equilibria are feasible, or in how many ")
            text.append("unstable directions one of them has.")
    if regimes.level:
        laws = series(equation(model, *law.args) for law in regimes.level)
        text += [" The equations keep ", laws, ", and stability is judged within that set."]
    if (
        (exceptions := regimes.exceptions)
        and len(exceptions) <= _MOST_EXCEPTIONS
        and is_legible(model, *exceptions, room=40)
    ):
        listed = series((formula(model, e) for e in exceptions), "or")
        text += [" The proof leaves out the borders, and values with ", listed, "."]
    elif regimes.complete is Evidence.PROVED and exceptions != ():
        text.append(
            " The proof leaves out the borders, and other surfaces where a formula breaks down."
        )
    return text


def _shown(regimes: Regimes) -> list[int]:
    first = list(range(min(len(regimes), _MOST_ROWS)))
    return first if regimes.current in (None, *first) else [*first[:-1], regimes.current or 0]


def _numeral(regimes: Regimes, index: int) -> Text:
    marked = index == regimes.current and len(regimes) > 1
    return Strong(f"{numeral(index)}\N{NO-BREAK SPACE}•") if marked else numeral(index)


def _cases(regimes: Regimes, shown: list[int], short: Shorthand) -> Table:
    header: list[Text] = ["", "Condition", "Meaning", "Example"]
    rows: list[list[Text]] = [
        [
            _numeral(regimes, k),
            _condition(regimes[k].condition, short),
            _outcome(regimes[k]),
            _example(regimes, regimes[k]),
        ]
        for k in shown
    ]
    written = any(regimes[k].condition is not None for k in shown)
    kept = [
        k for k, keep in enumerate((True, written and regimes.free, True, regimes.free)) if keep
    ]
    caption = "The meaning is that of the stable equilibria; starts far from them may go elsewhere."
    if regimes.current is not None and len(regimes) > 1:
        caption = f"The dot marks the regime of the given values. {caption}"
    if len(shown) < len(regimes):
        caption += (
            f" These are {len(shown)} of the {len(regimes)} regimes; the JSON answer holds all."
        )
    return Table([header[k] for k in kept], [[cells[k] for k in kept] for cells in rows], caption)


def _outcome(regime: Regime) -> str:
    return f"{regime.meaning} {regime.observed}".rstrip()


def _condition(condition: sympy.Basic | None, short: Shorthand) -> Text:
    if condition is None:
        return "no formula found"
    if condition is sympy.true:
        return "always"
    return short.condition(condition) or "long; see the JSON answer"


def _example(regimes: Regimes, regime: Regime) -> Text:
    odd = {name: value for name, value in regime.witness.items() if value != 1}
    ones = len(regime.witness) - len(odd)
    values = odd if ones > 1 else regime.witness
    # Stacked fractions would collide when the cell wraps.
    model = regimes.model
    numbers = {name: Math(model.text(v), model.pretty(v)) for name, v in values.items()}
    parts: list[Text] = [chain(formula(model, name), EQUALS, v) for name, v in numbers.items()]
    parts += ["others\N{NO-BREAK SPACE}1" if odd else "all values 1"] if ones > 1 else []
    return [piece for part in parts for piece in (", ", part)][1:]


def _heading(regimes: Regimes, index: int) -> Text:
    family = regimes.families[index]
    state = point(regimes.model, family)
    return chain(name_of(index), EQUALS, state) if len(state.text) <= 28 else name_of(index)


def _long_formulas(regimes: Regimes) -> list[Block]:
    """The states that the table has no room for."""
    states = {k: point(regimes.model, f) for k, f in enumerate(regimes.families[:_MOST_WORKED])}
    long = [chain(name_of(k), EQUALS, s) for k, s in states.items() if 28 < len(s.text) < 400]
    return [Formulas(long)] if long else []


def _cell(regimes: Regimes, regime: Regime, family: int) -> Text:
    parts: list[Text] = [_EXTENTS[c.attracts] for c in regime.continua if c.family == family]
    members = [member for member in regime.equilibria if member.family == family]
    for _, group in itertools.groupby(members, lambda m: (m.unstable, character(regimes, m))):
        same = list(group)
        name = character(regimes, same[0])
        if same[0].kind is Kind.SADDLE and len(regimes.working.setting.variables) > 2:
            name += f"\N{NO-BREAK SPACE}({same[0].unstable})"
        text = name if len(same) == 1 else f"{len(same)} × {name}"
        weaker = regimes.complete is Evidence.PROVED and same[0].evidence is Evidence.NUMERICAL
        shown = Strong(text) if same[0].stability is Stability.STABLE else text
        parts.append([shown, " ", Evidence.NUMERICAL] if weaker else shown)
    return [piece for part in parts for piece in (", ", part)][1:] or "–"


def _stability(regimes: Regimes, shown: list[int]) -> Table:
    families = range(min(len(regimes.families), _MOST_ROWS))
    cells = [[_cell(regimes, regimes[k], family) for k in shown] for family in families]
    members = [member for k in shown for member in regimes[k].equilibria]
    notes = ["A dash means not feasible."] if any("–" in row for row in cells) else []
    if (
        any(member.kind is None for member in members)
        and len(regimes.working.setting.variables) > 1
    ):
        notes.append("Node or spiral is named only where it holds throughout.")
    if len(regimes.working.setting.variables) > 2 and any(
        member.kind is Kind.SADDLE for member in members
    ):
        notes.append("A saddle's number counts its unstable directions.")
    names = [_numeral(regimes, k) for k in shown]
    headings = [_heading(regimes, family) for family in families]
    if len(shown) <= _MOST_COLUMNS:
        rows = [[heading, *row] for heading, row in zip(headings, cells, strict=True)]
        return Table(
            ["Equilibrium", *(names if len(regimes) > 1 else ["Type"])], rows, " ".join(notes)
        )
    rows = [[name, *column] for name, column in zip(names, zip(*cells, strict=True), strict=True)]
    return Table(["", *map(name_of, families)], rows, " ".join(notes))


def _pictures(regimes: Regimes) -> list[Block]:
    def grid() -> "Figure":
        from nullcline.figures.regimes import regime_grid_figure

        return regime_grid_figure(regimes)

    def runs() -> "Figure":
        from nullcline.figures.regimes import regime_runs_figure

        return regime_runs_figure(regimes)

    def plane() -> "Figure":
        from nullcline.figures.regimes import regime_map_figure

        return regime_map_figure(regimes)

    which = "each regime" if len(regimes) <= MOST_PORTRAITS else "the first regimes"
    flat = (
        ", projected on the first two states" if len(regimes.working.setting.variables) > 2 else ""
    )
    caption = f"The example of {which}{flat}. "
    caption += "Filled dots are stable, open dots unstable, and half-filled dots saddles."
    # With values and one regime, the portrait at those values says it all.
    blocks: list[Block] = []
    if len(regimes) > 1 or regimes.model.missing:
        blocks.append(picture("regimes", caption, grid))
    # Without values, the report has no run of its own.
    if regimes.model.missing and max(len(regimes), len(regimes.model.states)) <= _MOST_RUNS:
        blocks.append(picture("regime-runs", "Each example over time, from one start.", runs))
    # A map without conditions takes seconds of sampling, so it is drawn only on request.
    if len(regimes) > 1 and all(regime.condition is not None for regime in regimes):
        blocks.append(picture("regime-map", "Where each regime lies among the parameters.", plane))
    return blocks
