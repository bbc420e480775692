"""The command `convert`."""

from pathlib import Path
from typing import Annotated

import typer

from nullcline.cli.application import app, tell
from nullcline.cli.destination import Destination
from nullcline.cli.options import Source, Start, Values, View, load_model


@app.command()
def convert(
    source: Source,
    output: Annotated[
        Path,
        typer.Option("-o", "--output", metavar="FILE", help="Ends in .model, .ode, .xml or .tex."),
    ],
    values: Values = None,
    start: Start = None,
    view: View = None,
) -> None:
    """Write the model as .model, XPPAUT, SBML or LaTeX."""
    from nullcline.formats.writing import save

    Destination(False, (output,)).spare(source, "the model")
    changed = save(load_model(source, values, start, view), output)
    if changed:
        tell("note: renamed " + ", ".join(f"{old} to {new}" for old, new in changed.items()))
    tell(f"Wrote {output}")
