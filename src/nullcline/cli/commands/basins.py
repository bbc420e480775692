"""The command that maps the basins of attraction."""

from typing import Annotated

import typer

from nullcline.cli.application import app
from nullcline.cli.destination import Destination
from nullcline.cli.options import Budget, Json, Output, Source, Start, Values, View, load_model


@app.command()
def basins(
    source: Source,
    axes: Annotated[
        str | None,
        typer.Option(metavar="x,y", help="With more than two states, the plane of the slice."),
    ] = None,
    resolution: Annotated[
        int | None, typer.Option(metavar="N", help="The cells on a side of the grid (default 256).")
    ] = None,
    values: Values = None,
    start: Start = None,
    view: View = None,
    budget: Budget = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """The attractors, and which starts lead to each. The figure is a map of the basins."""
    destination = Destination(as_json, output)
    model = load_model(source, values, start, view)
    from nullcline.analysis.basins import map_basins
    from nullcline.report.sections.basins import basins_figure

    names = None if axes is None else [name.strip() for name in axes.split(",")]
    found = map_basins(model, axes=names, resolution=resolution, budget=budget)
    destination.deliver(found, lambda: basins_figure(found))
