"""The command `fit`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nullcline.cli.application import app, tell
from nullcline.cli.destination import FIGURES, Destination
from nullcline.cli.options import Budget, Json, Output, Source, Start, Values, load_model, merged
from nullcline.model.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from nullcline.model.model import Model


@app.command()
def fit(
    source: Source,
    data: Annotated[
        Path,
        typer.Argument(metavar="DATA", help="A table: CSV, text, xlsx or ods.", readable=False),
    ],
    observe: Annotated[
        list[str] | None,
        typer.Option(metavar="EXPR=COLUMN", help="Match a state or a formula to a column."),
    ] = None,
    time: Annotated[str | None, typer.Option(metavar="COLUMN", help="The column of times.")] = None,
    where: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Use only these rows.")
    ] = None,
    group: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="Tell apart experiments that have their own starts."),
    ] = None,
    origin: Annotated[
        str | None,
        typer.Option(
            metavar="TIME", help="The time of the start, if before the first observation."
        ),
    ] = None,
    free: Annotated[
        list[str] | None,
        typer.Option(metavar="a,x(0)", help="Estimate these too, though they have values."),
    ] = None,
    noise: Annotated[
        str, typer.Option(metavar="KIND", help="normal, lognormal, poisson or negative-binomial.")
    ] = "normal",
    bootstrap: Annotated[
        int, typer.Option(metavar="N", help="Refits for the bands, regimes and R0; 0 for none.")
    ] = 200,
    seed: Annotated[int, typer.Option(metavar="N", help="The seed of the bootstrap.")] = 0,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The workbook's sheet.")] = None,
    decimal: Annotated[
        str | None, typer.Option(metavar="MARK", help="point or comma, for numbers like 1,234.")
    ] = None,
    dates: Annotated[
        str | None,
        typer.Option(metavar="ORDER", help="day-first, month-first or year-first, for 03/04/20."),
    ] = None,
    values: Values = None,
    start: Start = None,
    budget: Budget = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Estimate parameters from data, and say which regime the data support.

    -o fitted.model saves the fitted model, and -o fit.csv the fitted values and residuals.
    """
    destination = Destination(as_json, output, (*FIGURES, ".model", ".csv"))
    if output is not None and output.exists() and data.exists() and output.samefile(data):
        raise InputError(f"Writing {output} would destroy the data.", "Choose another name.")
    model = load_model(source, values, start)
    from nullcline.analysis import fitting
    from nullcline.analysis.fitting.results import long_table
    from nullcline.formats.language import write
    from nullcline.formats.tables.writer import write_csv
    from nullcline.library import catalog

    ready = source.strip().lower() in catalog() and not Path(source).is_file()
    loose = [name.strip() for text in free or () for name in text.split(",")]
    found = fitting.fit(
        model,
        data,
        observe=_pairs("--observe", "EXPR=COLUMN", observe),
        time=time,
        where=_pairs("--where", "COLUMN=VALUE", where),
        group=group,
        origin=origin,
        free=loose,
        hold=[*merged(values), *merged(start)] if ready or not (loose or _lacks(model)) else None,
        noise=noise,
        bootstrap=bootstrap,
        seed=seed,
        sheet=sheet,
        decimal=decimal,
        dates=dates,
        budget=budget,
    )
    for note in found.notes:
        tell(f"note: {note}")
    for warning in found.warnings if as_json else ():
        tell(f"warning: {warning}")

    def figure() -> "Figure":
        from nullcline.figures.fitting import fit_figure

        return fit_figure(found)

    files = {
        ".model": lambda: write(found.model).encode(),
        ".csv": lambda: write_csv(long_table(found)),
    }
    destination.deliver(found, figure, files)


def _lacks(model: "Model") -> bool:
    """Whether a parameter or a start has no value."""
    return bool(model.missing) or len(model.start) < len(model.states)


def _pairs(option: str, form: str, texts: list[str] | None) -> list[tuple[str, str]]:
    """Each text is one pair, since headings and values may hold commas."""
    pairs = []
    for text in texts or ():
        left, equals, right = text.partition("=")
        if not (equals and left.strip()):
            raise InputError(
                f"{option} takes {form}, not {text}.", "Repeat the option for several."
            )
        pairs.append((left.strip(), right.strip()))
    return pairs
