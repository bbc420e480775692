"""The command `models`."""

import sys
from typing import Annotated

import typer

from nullcline.cli.application import app
from nullcline.cli.options import Json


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
