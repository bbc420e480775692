"""Which columns and rows of a table stand for what."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

import sympy

from nullcline.formats.tables import Table
from nullcline.formats.tables.calendars import ORDERS, date
from nullcline.formats.tables.cells import Cell, cell, key, written
from nullcline.formats.tables.numbers import number
from nullcline.formats.tables.table import some
from nullcline.model.errors import InputError, listing
from nullcline.model.model import Model

TIME_WORDS = (
    *("t", "time", "times", "date", "dates", "datetime", "timestamp", "year", "years", "month"),
    *("months", "week", "weeks", "day", "days", "hour", "hours", "minute", "minutes", "seconds"),
    *("generation", "zeit", "datum", "tag", "jahr", "temps", "jour", "année", "tiempo", "fecha"),
    *("día", "año", "tempo"),
)


@dataclass(frozen=True)
class Observable:
    """A formula in the model's names, as it was typed, and the column that measures it."""

    text: str
    formula: sympy.Expr
    column: int


def match_columns(
    model: Model, table: Table, observe: Sequence[tuple[str, str]], reserved: Collection[int]
) -> list[Observable]:
    """The pairs given, and then each other state or definition that a column is named after.

    A pair with no column keeps its state from being matched.
    """
    found, spoken_for = [], set()
    for text, heading in observe:
        formula = model.formula(text)
        if not formula.free_symbols & set(model.variables):
            raise InputError(
                f"{text} holds no state, so it cannot be observed.",
                f"Write --observe STATE=COLUMN; the states are {some(model.states)}.",
            )
        if strangers := [s.name for s in formula.free_symbols if not _knows(model, s.name)]:
            raise InputError(
                f"The model has no {listing(sorted(strangers), 'or')}, which {text} uses.",
                f"Declare a new parameter in the model, as in: assume {min(strangers)} > 0",
            )
        spoken_for.add(formula)
        if heading.strip():
            found.append(Observable(text.strip(), formula, table.column(heading)))

    formulas = dict(zip(model.states, model.variables, strict=True))
    formulas |= {n: f for n, f in model.definitions.items() if f.free_symbols & {*model.variables}}
    taken = {*reserved, *(observable.column for observable in found)}
    for name, formula in formulas.items():
        # A column t belongs to time and not to a state T, and a column n not to both n and N.
        rivals = {*formulas, model.time} - {name}
        columns = [
            column
            for column in table.named(name) or table.named(model.label(name))
            if column not in taken and table.columns[column] not in rivals
        ]
        if formula in spoken_for or not columns:
            continue
        if len(columns) > 1:
            options = " ".join(f'--observe "{name}={table.columns[c]}"' for c in columns[:2])
            raise InputError(
                f"{name} could be the column {listing((table.columns[c] for c in columns), 'or')}.",
                f"Name one, or each if they are replicates: {options}",
            )
        found.append(Observable(name, formula, columns[0]))
        taken.add(columns[0])
    if not found:
        others = [c for i, c in enumerate(table.columns) if i not in reserved]
        example = next((c for c in others if key(c) not in TIME_WORDS), "COLUMN")
        raise InputError(
            f"No column of {table.source} is named after a state. The columns are "
            f"{some(table.columns)}, and the states are {some(model.states)}.",
            f'Say which is which, as in --observe "{model.states[0]}={example}".',
        )
    return found


def _knows(model: Model, name: str) -> bool:
    assumed = {symbol.name for a in model.assumptions for symbol in a.free_symbols}
    defined = {symbol.name for f in model.definitions.values() for symbol in f.free_symbols}
    known = (model.time, *model.states, *model.parameters, *model.values, *model.real_names)
    return name in (*known, *assumed, *defined)


def time_column(model: Model, table: Table, taken: Collection[int]) -> int:
    """The column named as the model's time or by a word for time, or else the one of dates."""
    free = [column for column in range(len(table.columns)) if column not in taken]
    head = table.only(range(min(len(table.rows), 20)))
    dated = [c for c in free if any(date(v, o) for v in head.cells(c) for o in ORDERS[:2])]
    for columns in (
        table.named(model.time),
        sorted({column for word in TIME_WORDS for column in table.named(word)}),
        dated,
        [0] if free == [0] else [],
    ):
        columns = [column for column in columns if column in free]
        if len(columns) == 1:
            return columns[0]
        if columns:
            names = [table.columns[column] for column in columns]
            raise InputError(
                f"The time could be the column {listing(names, 'or')}.",
                f'Choose one, as in --time "{names[0]}".',
            )
    raise InputError(
        f"No column of {table.source} is plainly the time. It has {some(table.columns)}.",
        "Name it with --time COLUMN.",
    )


def pick_rows(table: Table, where: Iterable[tuple[str, object]]) -> Table:
    """The rows that have, in each column named, one of the values given for it."""
    wanted: dict[int, list[Cell]] = {}
    for heading, value in where:
        wanted.setdefault(table.column(heading), []).append(cell(value))
    for column, values in wanted.items():
        cells = table.cells(column)
        check_labels(table, column, blanks=True)
        spellings, kept = dict.fromkeys(cells), set()
        for value in values:
            same = {c for c in spellings if label(c) == label(value)}
            if not same:
                raise InputError(
                    f"No row has {written(value)} in the column {table.columns[column]}.",
                    f"It holds {some(written(c) or 'empty cells' for c in spellings)}.",
                )
            kept |= same
        table = table.only(row for row, value in enumerate(cells) if value in kept)
    return table


def label(value: Cell) -> str | float:
    """What a cell says as the name of a group, where 1 is 1.0 and case does not count."""
    text = written(value).casefold()
    found = number(value, ".") if "," not in text else None
    return text if found is None else found


def check_labels(table: Table, column: int, blanks: bool = False) -> None:
    """Refuse rows without a label. With `blanks`, only if the labels look like block headings."""
    cells = table.cells(column)
    filled = [value for value in cells if value != ""]
    if len(filled) < len(cells) and not (blanks and len(set(filled)) < len(filled)):
        raise table.fault(
            cells.index(""), column, "the cell is empty.", "Give every row its label."
        )


def pairs(
    given: Mapping[str, object] | Iterable[tuple[str, object]] | None,
) -> list[tuple[str, object]]:
    """Names and values, where a list stands for each of its members."""
    if isinstance(given, str):
        raise InputError(
            f"{given!r} is text, not a mapping.", 'Write, for example, {"N": "count"}.'
        )
    items = given.items() if isinstance(given, Mapping) else given or ()
    return [
        (str(name), one)
        for name, value in items
        for one in (value if isinstance(value, list | tuple | set) else [value])
    ]
