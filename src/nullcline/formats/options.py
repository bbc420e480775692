"""The strings that command-line options take."""

import re

from nullcline.model.errors import InputError


def assignments(text: str) -> dict[str, str]:
    """The names and unread values in "a=1,b=max(2,3)"."""
    found: dict[str, str] = {}
    name = ""
    for item in _items(text):
        left, equals, value = (part.strip() for part in item.partition("="))
        if not equals and name and found[name][-1].isdigit() and item[0].isdigit():
            raise InputError(
                f"A number cannot hold a comma, as in {name}={found[name]},{item}.",
                f"Write {name}={found[name]}.{item} for a decimal, and thousands without a mark.",
            )
        if not (left and value):
            raise InputError(
                f"{item.strip()} is not a name and a value.",
                "Write name=value, with commas between several: a=1,b=2.",
            )
        if left in found:
            raise InputError(f"{left} is given twice in {text}.", "Remove one of them.")
        name, found[left] = left, value
    return found


def _items(text: str) -> list[str]:
    items, depth = [""], 0
    for piece in re.split(r"([,;()\[\]{}])", text):
        depth += (piece in ("(", "[", "{")) - (piece in (")", "]", "}"))
        if piece in (",", ";") and depth <= 0:
            items.append("")
        else:
            items[-1] += piece
    return [item for item in items if item.strip()]
