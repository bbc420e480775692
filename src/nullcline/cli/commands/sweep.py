"""The command that runs a model over a grid."""

import math
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nullcline.cli.application import app, tell
from nullcline.cli.destination import FIGURES, Destination
from nullcline.cli.options import Json, Source, Start, Values, load_model
from nullcline.model.errors import InputError

if TYPE_CHECKING:
    from nullcline.analysis.sweep import Sweep

_TABLES = (".csv", ".parquet")
_MOST_NUMBERS_IN_JSON = 2_000_000
_INTERRUPTED = 130


@app.command()
def sweep(
    source: Source,
    vary: Annotated[
        list[str],
        typer.Option(metavar="a=0..1:N", help="N values of a parameter, or of a state's start."),
    ],
    until: Annotated[float, typer.Option(metavar="T", help="The last time of each run.")],
    transient: Annotated[
        float, typer.Option(metavar="T", help="The time from which extremes count.")
    ] = 0.0,
    rtol: Annotated[float | None, typer.Option(help="Relative tolerance (default 1e-10).")] = None,
    atol: Annotated[float | None, typer.Option(help="Absolute tolerance (default 0).")] = None,
    threads: Annotated[
        int | None, typer.Option(metavar="N", help="Threads to use (default: all cores).")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    values: Values = None,
    start: Start = None,
    as_json: Json = False,
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "-o", "--output", metavar="FILE", help="Write a table, figure or report. May repeat."
        ),
    ] = None,
) -> None:
    """Final, least and greatest values over a grid, as a table (.csv, .parquet) or a figure.

    A sweep that writes a table goes on where it stopped when the command is given again.
    """
    places = [Destination(as_json, path, extra=(*FIGURES, *_TABLES)) for path in outputs or ()]
    tables = [place.path for place in places if place.suffix in _TABLES]
    if len(tables) > 1:
        raise InputError("A sweep writes one table.", "Keep one .csv or .parquet file.")
    table = tables[0] if tables else None
    others = [place for place in places if place.suffix not in _TABLES]
    model = load_model(source, values, start)
    from nullcline.analysis import sweep as sweeps
    from nullcline.formats.ranges import varied

    ranges = varied(vary)
    _check_formats(ranges, len(model.states), as_json, {place.suffix for place in others})
    with _explained(table), _progress_bar() as progress:
        result = sweeps.sweep(
            model,
            ranges,
            until,
            transient=transient,
            rtol=rtol,
            atol=atol,
            output=table,
            threads=threads,
            scheduler=scheduler,
            progress=progress,
        )
    Destination(as_json, None).deliver(result)
    sys.stdout.flush()
    for note in result.notes if as_json else ():
        tell(f"note: {note}")
    if table is not None:
        tell(f"The runs are in {table}")
    for place in others:
        _write(result, place)


def _check_formats(
    ranges: Mapping[str, str], states: int, as_json: bool, suffixes: set[str]
) -> None:
    """Refuse before the work what could not be delivered after it."""
    from nullcline.formats.ranges import read_span
    from nullcline.formats.sweeps.description import row_width

    runs = math.prod(read_span(name, span).count or 1 for name, span in ranges.items())
    most = _MOST_NUMBERS_IN_JSON // row_width(len(ranges), states)
    if (as_json or ".json" in suffixes) and runs > most:
        raise InputError(
            f"JSON holds at most {most:,} runs of this model, and the grid has {runs:,}.",
            "Write a .parquet or .csv file instead.",
        )
    if len(ranges) > 2 and suffixes.intersection(FIGURES):
        raise InputError(
            f"A figure shows one or two varied names, and this sweep has {len(ranges)}.",
            "Fix the others with --set, or write a .csv or .parquet file.",
        )


def _write(result: "Sweep", place: Destination) -> None:
    from nullcline.report.answers import dumps, to_json
    from nullcline.report.pictures import figures
    from nullcline.report.presentation import to_document
    from nullcline.report.render.files import save, write_file
    from nullcline.report.sections.sweep import draw

    assert place.path is not None
    if place.suffix in FIGURES:
        write_file(place.path, figures.render(draw(result), place.suffix[1:]))
    elif place.suffix == ".json":
        write_file(place.path, dumps(to_json(result)).encode())
    else:
        save(to_document(result), place.path)
    tell(f"Wrote {place.path}")


@contextmanager
def _explained(table: Path | None) -> Iterator[None]:
    """Say what an interruption, a full disk or a lost cluster has left."""
    try:
        yield
    except (KeyboardInterrupt, OSError) as error:
        from nullcline.formats.sweeps.journal import journal_of

        if not isinstance(error, OSError):
            tell("Interrupted.")
        elif error.strerror and table is not None:
            tell(f"error: Cannot write {table}: {error.strerror.lower()}.")
        else:
            tell(f"error: {error}.")
        if table is not None and journal_of(table).exists():
            tell(f"The finished runs are in {journal_of(table)}. Give the same command to go on.")
        raise typer.Exit(1 if isinstance(error, OSError) else _INTERRUPTED) from None


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int], None]]:
    """A bar on standard error, if that is a terminal."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeRemainingColumn

    console = Console(stderr=True)
    columns = BarColumn(), "{task.completed:,} of {task.total:,} runs", TimeRemainingColumn()
    bar = Progress(*columns, console=console, transient=True, redirect_stdout=False)

    def advance(done: int, total: int) -> None:
        if bar.tasks:
            bar.update(bar.task_ids[0], completed=done)
            return
        if done:
            tell(f"note: {done:,} of the {total:,} runs are already finished.")
        bar.add_task("", total=total, completed=done)
        if console.is_interactive:
            bar.start()

    try:
        yield advance
    finally:
        if console.is_interactive:
            bar.stop()
