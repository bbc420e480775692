"""The model language: text to a model, and back."""

from nullcline.formats.language.reader import parse
from nullcline.formats.language.writer import write

__all__ = ["parse", "write"]
