"""Reading a model for the page: its text, its typeset form and its controls."""

import math
import re
from base64 import b64decode
from contextlib import suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from nullcline.analysis.framing import tidy_range
from nullcline.explorer.request import Request, written
from nullcline.explorer.stage import stage_of
from nullcline.explorer.wire import Message, rich
from nullcline.formats.files import read
from nullcline.formats.language import parse, write
from nullcline.library import catalog, load, source
from nullcline.model.errors import InputError, listing
from nullcline.model.model import Model
from nullcline.report.render.mathml import to_mathml
from nullcline.report.sections.model import equations
from nullcline.report.typeset import formula

FIRST_MODEL = "rosenzweig-macarthur"
# Of the view's side. It keeps what lies on an axis clear of the frame.
_MARGIN = 0.03


def describe(request: Request) -> Message:
    """Everything about a text that no slider changes."""
    stage = stage_of(request.text)
    live, model = stage.live, stage.live.model
    notes = list(model.notes)
    if missing := written(request.text).missing:
        guess = model.text(model.values[missing[0]])
        notes.append(
            f"With no value in the text, the explorer takes {guess} for {listing(missing)}."
        )
    view = {}
    for name in live.names:
        low, high = stage.view[name]
        view[name] = [low - _MARGIN * (high - low), high + _MARGIN * (high - low)]
    return {
        "title": model.title,
        "equations": [to_mathml(line, display=True) for line in equations(model).lines],
        "notes": notes,
        "time": _named(model, model.time),
        "states": [_named(model, name) for name in live.names],
        "free": live.free,
        "nonnegative": [name for name, kept in zip(live.free, live.nonnegative, strict=True) if kept],
        "parameters": [_slider(model, name) for name in model.parameters],
        "autonomous": model.autonomous,
        "planar": live.planar,
        "view": view,
        "until": stage.until,
    }


def editable(model: Model, original: str | None = None) -> str:
    """Text for the editor: the original, with its comments, if that says the same."""
    with suppress(InputError):
        if original is not None and parse(original) == model:
            return original
    return write(model)


def original_text(argument: str) -> str | None:
    """The text behind the MODEL of the command line, as far as it is plain text."""
    with suppress(InputError):
        return read(argument)
    name = argument.strip().lower()
    return source(name) if name in catalog() else argument


def open_file(request: Request) -> Message:
    """An uploaded file, read by the command line's loader. Only its name's suffix is used."""
    name = request.get("name", str)
    try:
        content = b64decode(request.get("content", str), validate=True)
    except ValueError:
        raise InputError("The file did not arrive whole.") from None
    suffix = re.search(r"\.[A-Za-z]{1,8}\Z", name)
    with TemporaryDirectory() as folder:
        path = Path(folder, "upload" + (suffix[0] if suffix else ""))
        path.write_bytes(content)
        try:
            model = load(path)
        except InputError as error:
            raise InputError(str(error).replace(str(path), name)) from None
        return {"text": editable(model, original_text(str(path))), "notes": model.notes}


@cache
def catalog_entries() -> list[Message]:
    """The ready models, under the titles that their first lines give."""
    texts = [source(name) for name in catalog()]
    entries = [{"title": text.partition("\n")[0].lstrip("# "), "text": text} for text in texts]
    return sorted(entries, key=lambda entry: entry["title"].lower())


def _named(model: Model, name: str) -> Message:
    return {
        "name": name,
        "pretty": model.pretty(name),
        "symbol": rich(formula(model, name)),
        "label": model.labels.get(name, ""),
    }


def _slider(model: Model, name: str) -> Message:
    exact = model.values[name]
    value = float(exact)
    reach = tidy_range(0, 2.5 * abs(value))[1] if value else 1.0
    signed = value < 0 or name in model.real_names or (value == 0 and not model.assumptions)
    short = f"{value:.6g}"
    return _named(model, name) | {
        "text": short if math.isclose(float(short), value, rel_tol=1e-15) else model.text(exact),
        "range": [-reach if signed else 0, reach],
    }
