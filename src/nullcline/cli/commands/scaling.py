"""The command that makes a model dimensionless."""

from typing import Annotated

import typer

from nullcline.cli.application import app
from nullcline.cli.destination import Destination
from nullcline.cli.options import Budget, Json, Output, Source, Start, Values, load_model, merged


@app.command()
def scale(
    source: Source,
    time_scale: Annotated[
        str | None, typer.Option(metavar="FORMULA", help="The unit of time, such as 1/gamma.")
    ] = None,
    scales: Annotated[
        list[str] | None, typer.Option("--scale", metavar="N=K", help="The unit of a state.")
    ] = None,
    values: Values = None,
    start: Start = None,
    budget: Budget = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """The model with the fewest dimensionless parameters. -o FILE.model saves it."""
    destination = Destination(as_json, output, extra=(".model",))
    model = load_model(source, values, start)
    from nullcline.analysis.scaling import nondimensionalize
    from nullcline.formats.language import write

    found = nondimensionalize(model, time_scale=time_scale, scales=merged(scales), budget=budget)
    destination.deliver(found, files={".model": lambda: write(found.scaled).encode()})
