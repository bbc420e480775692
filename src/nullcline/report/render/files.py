"""A document as a file, in the format that its suffix names."""

import re
from pathlib import Path

from nullcline.formats.disk import check_writable, write_file
from nullcline.model.errors import InputError, listing
from nullcline.report.document import Document
from nullcline.report.render.latex import to_latex
from nullcline.report.render.markdown import to_markdown
from nullcline.report.render.pictures import Rendered

SUFFIXES = (".html", ".htm", ".md", ".tex", ".txt")


def save(document: Document, path: Path) -> None:
    """Write `document` in the format that the suffix of `path` names.

    Markdown and LaTeX keep their pictures in the folder `<stem>-figures` beside the file. Nothing
    is written until everything is rendered, so a failure leaves an earlier report as it was.
    """
    if path.suffix.lower() not in SUFFIXES:
        problem = f"{path.suffix} is not a report format" if path.suffix else "it has no suffix"
        raise InputError(
            f"Cannot write {path}: {problem}.", f"End the name in {listing(SUFFIXES, 'or')}."
        )
    check_writable(path)
    rendered = _render(document, path)
    write_file(path, rendered.text.encode(), rendered.pictures)


def _render(document: Document, path: Path) -> Rendered:
    match path.suffix.lower():
        case ".md":
            return to_markdown(document, f"{path.stem}-figures")
        case ".tex":
            # TeX cannot name a file whose path holds one of its special characters.
            return to_latex(document, re.sub(r"[^\w .,+=()-]|  +", "-", f"{path.stem}-figures"))
        case ".txt":
            from nullcline.report.render.terminal import to_text

            return Rendered(to_text(document), {})
        case _:
            # Jinja2, fontTools and latex2mathml are slow to import, and only HTML needs them.
            from nullcline.report.render.html import to_html

            return Rendered(to_html(document), {})
