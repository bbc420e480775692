"""Pictures that a report keeps as files beside it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from nullcline.report.document import Picture


@dataclass(frozen=True)
class Rendered:
    """A report's text, and the pictures it refers to by their paths relative to it."""

    text: str
    pictures: Mapping[str, bytes]


class PictureFolder:
    """Draws pictures in one format, and gives each a file name of its own."""

    def __init__(self, folder: str, file_format: str) -> None:
        self._folder = folder
        self._format = file_format
        self.files: dict[str, bytes] = {}

    def add(self, picture: Picture) -> str:
        """Draw `picture`, and return its relative path."""
        # Lower case, because two names that differ only in case are one file on Windows and macOS.
        stem = re.sub(r"[^a-z0-9]+", "-", picture.name.lower())[:60].strip("-") or "figure"
        path, count = f"{self._folder}/{stem}.{self._format}", 1
        while path in self.files:
            count += 1
            path = f"{self._folder}/{stem}-{count}.{self._format}"
        self.files[path] = picture.draw(self._format)
        return path
