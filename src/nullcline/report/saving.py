"""A result as a report or a JSON answer on disk."""

from pathlib import Path

from nullcline.formats.disk import write_file
from nullcline.report.answers import dumps, to_json
from nullcline.report.presentation import to_document
from nullcline.report.render import files


def save_result(result: object, path: Path) -> None:
    """Write a result in the format that the suffix names."""
    if path.suffix.lower() == ".json":
        write_file(path, dumps(to_json(result)).encode())
    else:
        files.save(to_document(result), path)
