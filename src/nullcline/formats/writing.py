"""Saving a model, in the format that the file's suffix names."""

import os
import secrets
from contextlib import suppress
from pathlib import Path

from nullcline.formats import language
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
    path = Path(path)
    if path.suffix.lower() not in _WRITERS:
        raise InputError(
            f"A model cannot be saved as {path}.", f"End the name in {listing(_WRITERS, 'or')}."
        )
    text, names = _WRITERS[path.suffix.lower()](model)
    # Writing beside the file and then moving leaves an earlier version whole after a failure.
    target = path.resolve()
    draft = target.with_name(f".nullcline-{secrets.token_hex(8)}")
    try:
        draft.write_bytes(text.encode())
        draft.replace(target)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        reason = (error.strerror or str(error)).lower()
        raise InputError(f"Cannot write {path}: {reason}.", "Choose another path.") from None
    return {name: word for name, word in names.items() if name != word}
