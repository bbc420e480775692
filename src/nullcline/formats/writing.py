"""Saving a model, in the format that the file's suffix names."""

import os
from pathlib import Path

from nullcline.formats import language
from nullcline.formats.disk import write_file
from nullcline.formats.latex.writer import write_latex
from nullcline.formats.sbml.writer import write_sbml
from nullcline.formats.xpp.writer import write_xpp
from nullcline.model.errors import InputError, listing
from nullcline.model.model import Model

_WRITERS = {
    ".model": lambda model: (language.write(model), {}),
    ".ode": write_xpp,
    ".xml": write_sbml,
    ".sbml": write_sbml,
    ".tex": write_latex,
}


def save(model: Model, path: str | os.PathLike[str]) -> dict[str, str]:
    """Write the model as .model, .ode (XPPAUT), .xml or .sbml (SBML), or .tex (LaTeX).

    Returns the names that the format needed changed, each with its new spelling.
    """
    if not isinstance(model, Model):
        raise InputError(
            f"Only a model can be saved, not {type(model).__name__}.",
            'Give the model first, as in save(model, "m.model").',
        )
    path = Path(path)
    if path.suffix.lower() not in _WRITERS:
        raise InputError(
            f"A model cannot be saved as {path}.", f"End the name in {listing(_WRITERS, 'or')}."
        )
    text, names = _WRITERS[path.suffix.lower()](model)
    write_file(path, text.encode())
    return {name: word for name, word in names.items() if name != word}
