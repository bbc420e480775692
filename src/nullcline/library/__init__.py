"""Ready models, and loading a model from wherever it is."""

import os
import re
from importlib.resources import files
from pathlib import Path

from nullcline.formats.files import read
from nullcline.formats.reading import parse, split_set
from nullcline.model.errors import InputError, suggestion
from nullcline.model.model import Model

__all__ = ["catalog", "load", "source"]

_SUFFIX = ".model"


def catalog() -> tuple[str, ...]:
    """The names of the ready models, in alphabetical order."""
    names = (entry.name for entry in files(__name__).iterdir())
    return tuple(sorted(name.removesuffix(_SUFFIX) for name in names if name.endswith(_SUFFIX)))


def source(name: str) -> str:
    """The text of a ready model."""
    if name not in catalog():
        raise InputError(
            f"The catalog has no model named {name}.",
            f"{suggestion(name, catalog())}The command nullcline models lists them all.",
        )
    return files(__name__).joinpath(name + _SUFFIX).read_text(encoding="utf-8")


def load(model: str | os.PathLike[str], /) -> Model:
    """The model in a file, the ready model of this name, or the model these equations state."""
    if not isinstance(model, str | os.PathLike):
        raise InputError(
            f"A model cannot be loaded from {type(model).__name__}.",
            "Give a path, a catalog name or the equations as text.",
        )
    if not isinstance(model, str) or _is_file(model):
        return parse(read(Path(model)), os.fspath(model))
    if _is_file(file := split_set(model)[0]):
        return parse(read(file), model)
    if (name := model.strip().lower()) in catalog():
        return parse(source(name), name)
    # A file name can hold = or ', but equations end in a suffix only inside a label.
    has_suffix = re.search(r"\.[A-Za-z]+$", model) and not re.search(r"\n|label |#", model)
    if not has_suffix and (re.search("[=＝'′’\n]", model) or not name):
        return parse(model)
    if has_suffix or re.search(r"[/\\]", model):
        return parse(read(model), model)
    near = suggestion(model, [*catalog(), *(path.name for path in Path().glob(f"*{_SUFFIX}"))])
    raise InputError(
        f"There is no file or catalog model named {model}.",
        f"{near}The command nullcline models lists the catalog. "
        'Equations go in quotes: "x\' = x (1 - x)".',
    )


def _is_file(text: str) -> bool:
    try:
        return Path(text).is_file()
    except OSError:
        # Equations can be too long for a file name, or hold characters that one cannot.
        return False
