"""Where an answer goes: the terminal, JSON, and files whose suffixes pick their formats."""

import os
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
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
    """The files that `-o` names, and whether standard output gets JSON."""

    as_json: bool
    paths: tuple[Path, ...]

    def check(self, suffixes: Iterable[str]) -> None:
        """Refuse a wrong path before any time is spent on the work."""
        from nullcline.formats.disk import check_writable

        for path in self.paths:
            if path.suffix.lower() not in suffixes:
                hint = f"End the name in {listing(suffixes, 'or')}."
                raise InputError(f"This command cannot write {path}.", hint)
            check_writable(path)

    def spare(self, source: str | Path, what: str) -> None:
        """Refuse to write over a file that the command reads."""
        for path in self.paths:
            if _same_file(path, source):
                raise InputError(f"Writing {path} would destroy {what}.", "Choose another name.")

    def wants(self, suffixes: Iterable[str]) -> list[Path]:
        """The files that end in one of `suffixes`."""
        return [path for path in self.paths if path.suffix.lower() in suffixes]

    def deliver(
        self,
        result: object,
        figure: Callable[[], "Figure"] | None = None,
        files: Mapping[str, Callable[[], bytes]] | None = None,
    ) -> None:
        """Write the files, and print the result.

        `figure` builds its figure, and `files` gives each further format's content by suffix.
        """
        from nullcline.formats.disk import write_file
        from nullcline.report.pictures import figures
        from nullcline.report.saving import save_result

        for path in self.paths:
            suffix = path.suffix.lower()
            if files and suffix in files:
                write_file(path, files[suffix]())
            elif figure and suffix in FIGURES:
                write_file(path, figures.render(figure(), suffix[1:]))
            else:
                save_result(result, path)
        self._print(result)
        for path in self.paths:
            tell(f"Wrote {path}")

    def _print(self, result: object) -> None:
        from nullcline.report.answers import dumps, to_json
        from nullcline.report.presentation import to_document

        if not self.as_json:
            from nullcline.report.render.terminal import show

            show(to_document(result, brief=True))
            return
        answer = to_json(result)
        sys.stdout.write(dumps(answer))
        sys.stdout.flush()
        # A summary shows these, but JSON mostly goes where nobody reads it.
        for kind in ("note", "warning"):
            for text in answer.get(f"{kind}s", ()):
                tell(f"{kind}: {text}")


def _same_file(path: Path, other: str | os.PathLike[str]) -> bool:
    # The other may be equations, which are no path at all.
    with suppress(OSError, ValueError):
        return path.samefile(other)
    return False
