"""What a stored sweep says about itself, and the layout of its rows."""

import json
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from nullcline.formats.language import parse
from nullcline.formats.sweeps.grid import Axis, Grid
from nullcline.model.errors import InputError, listing
from nullcline.model.model import Model

FORMAT = "nullcline-sweep"
VERSION = 1

OUTCOMES = ("completed", "stopped", "blow-up", "undefined", "step-limit")
"""A row of numbers holds an outcome as its place here, so new ones go at the end."""

MEASURES = ("final", "min", "max")

_NUMBERS_IN_A_CHUNK = 500_000


def row_width(axes: int, states: int) -> int:
    """A row holds the varied values, the outcome, the end, and each measure of each state."""
    return axes + 2 + len(MEASURES) * states


def most_rows(width: int) -> int:
    """How many rows to hold in memory at once."""
    return max(1, _NUMBERS_IN_A_CHUNK // width)


@dataclass(frozen=True)
class Description:
    """Everything that the results depend on."""

    model: str
    """In the model language. What is varied is a parameter without a value."""
    states: tuple[str, ...]
    grid: Grid
    until: float
    transient: float
    rtol: float
    atol: float

    @cached_property
    def columns(self) -> list[str]:
        fixed = ["outcome", "end", *(f"{m}_{state}" for m in MEASURES for state in self.states)]
        varied: list[str] = []
        for axis in self.grid.axes:
            name = axis.name
            while name in fixed or name in varied:
                name = f"at_{name}"
            varied.append(name)
        return varied + fixed

    def dumps(self, **more: object) -> str:
        vary = [
            {key: value for key, value in asdict(axis).items() if value is not None}
            for axis in self.grid.axes
        ]
        content = {"format": FORMAT, "version": VERSION, "model": self.model, "states": self.states}
        times = {"until": self.until, "transient": self.transient}
        tolerances = {"rtol": self.rtol, "atol": self.atol}
        return json.dumps({**content, "vary": vary, **times, **tolerances, **more}, indent=1)

    def require_same(self, stored: "Description", path: Path) -> None:
        """Refuse a file that another sweep wrote. Titles and labels may differ."""
        same = {
            "model": self.model == stored.model
            or _mathematics(parse(self.model)) == _mathematics(parse(stored.model)),
            "grid": self.grid == stored.grid,
            "last time": self.until == stored.until,
            "transient": self.transient == stored.transient,
            "tolerance": (self.rtol, self.atol) == (stored.rtol, stored.atol),
        }
        if different := [what for what, agrees in same.items() if not agrees]:
            raise InputError(
                f"{path} belongs to a sweep with another {listing(different)}.",
                "Choose another name for the output, or remove that file.",
            )


def _mathematics(model: Model) -> tuple[object, ...]:
    return model.time, model.states, model.rates, model.values, model.start


def not_a_sweep(path: Path, reason: str) -> InputError:
    return InputError(
        f"{path} is not a sweep that nullcline can use: {reason}.",
        "To run a sweep, choose another name for the output, or remove that file.",
    )


def loads(text: str | bytes, path: Path) -> tuple[Description, dict[str, Any]]:
    """The description in the file at `path`, and all its keys. Unknown keys are allowed."""
    try:
        keys = json.loads(text)
        if keys["format"] != FORMAT:
            raise ValueError
        version = int(keys["version"])
        if version <= VERSION:
            grid = Grid(tuple(map(_axis, keys["vary"])))
            numbers = (float(keys[key]) for key in ("until", "transient", "rtol", "atol"))
            return Description(str(keys["model"]), tuple(keys["states"]), grid, *numbers), keys
    except (ValueError, KeyError, TypeError):
        raise not_a_sweep(path, "its description is missing or damaged") from None
    raise InputError(
        f"{path} is in version {version} of the sweep format, and this release reads up to "
        f"version {VERSION}.",
        "Upgrade nullcline.",
    )


def _axis(keys: dict[str, Any]) -> Axis:
    ends = float(keys["low"]), float(keys["high"])
    listed = tuple(map(float, keys["listed"])) if "listed" in keys else None
    return Axis(str(keys["name"]), *ends, int(keys["count"]), listed)
