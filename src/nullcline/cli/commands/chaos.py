"""The command that measures Lyapunov exponents."""

from typing import Annotated

import typer

from nullcline.cli.application import app
from nullcline.cli.destination import Destination
from nullcline.cli.options import Budget, Json, Output, Source, Start, Values, load_model


@app.command()
def lyapunov(
    source: Source,
    until: Annotated[
        float | None,
        typer.Option(metavar="T", help="The length of the run; a longer one has smaller errors."),
    ] = None,
    values: Values = None,
    start: Start = None,
    budget: Budget = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """The Lyapunov exponents, and whether the run is chaotic. The figure is a Poincaré section."""
    destination = Destination(as_json, output)
    model = load_model(source, values, start)
    from nullcline.analysis.chaos import lyapunov_spectrum
    from nullcline.report.sections.chaos import chaos_figure

    found = lyapunov_spectrum(model, until, budget=budget)
    destination.deliver(found, lambda: chaos_figure(found))
