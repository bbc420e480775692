"""The front end's files, which are all that the explorer ever reads for a request."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files


@cache
def assets() -> Mapping[str, str]:
    folder = files("nullcline.explorer").joinpath("static")
    return {
        entry.name: entry.read_text(encoding="utf-8")
        for entry in folder.iterdir()
        if entry.name.endswith((".html", ".css", ".js", ".svg"))
    }
