"""The commands for a model with values: analyze, equilibria, portrait, simulate, and models."""

import sys
from typing import Annotated

import typer

from nullcline.cli.application import app, tell
from nullcline.cli.destination import FIGURES, Destination
from nullcline.cli.options import Budget, Json, Output, Source, Start, Values, View, load_model
from nullcline.report.pictures import figures


@app.command()
def analyze(
    source: Source,
    values: Values = None,
    start: Start = None,
    view: View = None,
    budget: Budget = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """The whole analysis, as a summary or a report (.html, .md, .tex)."""
    destination = Destination(as_json, output, extra=())
    model = load_model(source, values, start, view)
    from nullcline.analysis.overview import survey

    destination.deliver(survey(model, budget))


@app.command()
def equilibria(
    source: Source,
    values: Values = None,
    start: Start = None,
    view: View = None,
    budget: Budget = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Every equilibrium and its stability. The figure is the trace-determinant plane."""
    destination = Destination(as_json, output)
    model = load_model(source, values, start, view)
    from nullcline.analysis.equilibria import find_equilibria

    found = find_equilibria(model, budget=budget)
    destination.deliver(found, lambda: figures.trace_determinant_figure(found))


@app.command()
def portrait(
    source: Source,
    values: Values = None,
    start: Start = None,
    view: View = None,
    budget: Budget = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """The nullclines, and the phase portrait as a figure (.svg, .png, .pdf)."""
    destination = Destination(as_json, output)
    model = load_model(source, values, start, view)
    from nullcline.algebra.budget import time_limit
    from nullcline.analysis.phase_portrait import phase_portrait

    with time_limit(budget):
        found = phase_portrait(model)
    destination.deliver(found, lambda: figures.portrait_figure(found, title=True))
    if output is None and not as_json:
        tell("Add -o portrait.png, or .svg or .pdf, to draw the portrait.")


@app.command()
def simulate(
    source: Source,
    until: Annotated[
        float | None, typer.Option(metavar="T", help="The last time; negative runs backward.")
    ] = None,
    samples: Annotated[
        int | None, typer.Option(metavar="N", help="Report N evenly spaced times.")
    ] = None,
    rtol: Annotated[float | None, typer.Option(help="Relative tolerance (default 1e-10).")] = None,
    atol: Annotated[float | None, typer.Option(help="Absolute tolerance (default 0).")] = None,
    stop: Annotated[
        str | None, typer.Option(metavar="CONDITION", help='End once this holds, as in "I < 1".')
    ] = None,
    show: Annotated[
        list[str] | None, typer.Option(metavar="FORMULA", help="Report this formula too.")
    ] = None,
    values: Values = None,
    start: Start = None,
    view: View = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """The states over time, as a table (.csv) or a figure (.svg, .png, .pdf)."""
    destination = Destination(as_json, output, extra=(*FIGURES, ".csv"))
    model = load_model(source, values, start, view)
    from nullcline.analysis import simulation
    from nullcline.report.tables import to_csv

    if samples is None and output is None and not as_json:
        samples = 11
    run = simulation.simulate(
        model, until, samples=samples, rtol=rtol, atol=atol, stop=stop, show=show or ()
    )
    destination.deliver(
        run,
        lambda: figures.time_series_figure(run),
        {".csv": lambda: to_csv({model.time: run.t, **run.values})},
    )
    for note in run.notes if as_json else ():
        tell(f"note: {note}")


@app.command()
def models(
    name: Annotated[str | None, typer.Argument(help="Print this model's text.")] = None,
    as_json: Json = False,
) -> None:
    """The catalog of ready models."""
    from nullcline.formats.language import parse
    from nullcline.library import catalog, source
    from nullcline.report.document import Code, Document, Table, Text
    from nullcline.report.render.terminal import show

    texts = {each: source(each) for each in (catalog() if name is None else [name])}
    if as_json:
        from nullcline.report.answers.encoding import SCHEMA, dumps

        listed = [
            {"name": n, "title": parse(text).title, "text": text} for n, text in texts.items()
        ]
        sys.stdout.write(dumps({"schema": SCHEMA, "models": listed}))
    elif name is not None:
        sys.stdout.write(texts[name])
    else:
        rows: list[list[Text]] = [[Code(each), parse(text).title] for each, text in texts.items()]
        show(Document("Catalog", [Table(["Name", "Model"], rows)], []))
