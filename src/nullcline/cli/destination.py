"""Where an answer goes: the terminal, JSON, or a file whose suffix picks the format."""

import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from nullcline.cli.application import tell
from nullcline.model.errors import InputError, listing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

REPORTS = (".html", ".htm", ".md", ".tex", ".txt", ".json")
FIGURES = (".svg", ".png", ".pdf")


@dataclass(frozen=True)
class Destination:
    """Made before the work starts, so that a wrong path costs no time.

    `extra` names the suffixes that a command writes besides reports and JSON.
    """

    as_json: bool
    path: Path | None
    extra: tuple[str, ...] = FIGURES

    def __post_init__(self) -> None:
        if self.path is not None:
            from nullcline.report.render.files import check_writable

            if self.suffix not in (suffixes := (*REPORTS, *self.extra)):
                hint = f"End the name in {listing(suffixes, 'or')}."
                raise InputError(f"This command cannot write {self.path}.", hint)
            check_writable(self.path)

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower() if self.path else ""

    def deliver(
        self,
        result: object,
        figure: Callable[[], "Figure"] | None = None,
        files: Mapping[str, Callable[[], bytes]] | None = None,
    ) -> None:
        """Print a result, and write it if a file was asked for.

        `figure` builds its figure, and `files` gives each further format's content by suffix.
        """
        from nullcline.report.answers import dumps, to_json
        from nullcline.report.presentation import to_document

        if self.path is not None:
            from nullcline.report.pictures import picture
            from nullcline.report.render.files import save, write_file

            writers = {".json": lambda: dumps(to_json(result)).encode(), **(files or {})}
            if self.suffix in writers:
                write_file(self.path, writers[self.suffix]())
            elif self.suffix in FIGURES and figure is not None:
                write_file(self.path, picture("", "", figure).draw(self.suffix[1:]))
            else:
                save(to_document(result), self.path)
        if self.as_json:
            sys.stdout.write(dumps(to_json(result)))
        else:
            from nullcline.report.render.terminal import show

            show(to_document(result, brief=True))
        if self.path is not None:
            sys.stdout.flush()
            tell(f"Wrote {self.path}")
