"""The recorded interface may grow, and nothing may leave it.

After adding to it, run this file as a script to record the additions.
"""

import dataclasses
import inspect
import io
import json
from contextlib import redirect_stdout, suppress
from importlib import import_module
from pathlib import Path

import pytest
import typer.main

import nullcline as nc
from nullcline.cli import main
from nullcline.cli.application import app
from nullcline.model.registry import modules

RECORD = Path(__file__).with_name("interface.json")
COUNTS = str(Path(__file__).parents[1] / "examples" / "competition-simulated.csv")
QUESTIONS = {
    "analyze": ["logistic"],
    "equilibria": ["x' = x(1 - x - y); y' = y(1 - x - y)"],
    "portrait": ["rabbits-sheep"],
    "simulate": ["logistic"],
    "regimes": ["competition"],
    "scale": ["logistic"],
    "invariants": ["si"],
    "epidemic": ["sir"],
    "cycles": ["x' = y; y' = (1 - x^2) y - x"],
    "basins": ["competition-scaled", "--resolution", "16"],
    "lyapunov": ["oscillator"],
    "sweep": ["logistic", "--vary", "r=1..2:2", "--until", "1"],
    "bifurcate": ["x' = a - x^2; assume x real; a = 1", "--vary", "a=-1..1"],
    "fit": ["competition", COUNTS, "--group", "culture"],
    "models": ["sir"],
}


def python_names():
    for name in nc.__all__:
        item = getattr(nc, name)
        yield name
        if inspect.isclass(item):
            fields = dataclasses.fields(item) if dataclasses.is_dataclass(item) else ()
            members = {*vars(item), *(field.name for field in fields)}
            yield from (f"{name}.{member}" for member in members if not member.startswith("_"))
        else:
            for place, each in enumerate(inspect.signature(item).parameters.values()):
                where = "" if each.kind is each.KEYWORD_ONLY else f" at {place}"
                yield f"{name}({each.name}{'' if each.default is each.empty else '='}){where}"


def options():
    for name in modules("nullcline.cli.commands"):
        import_module(name)
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"{name} {flag}" for each in command.params for flag in each.opts)


def paths(value, path):
    yield path
    if isinstance(value, dict):
        for key, entry in value.items():
            yield from paths(entry, f"{path}.{key}")
    elif isinstance(value, list):
        for entry in value:
            if isinstance(entry, dict):
                yield from paths(entry, f"{path}[]")


def keys(command):
    with redirect_stdout(io.StringIO()) as answer, suppress(SystemExit):
        main([command, *QUESTIONS[command], "--json"])
    return paths(json.loads(answer.getvalue()), "")


def present(part):
    return set({"python": python_names, "options": options}.get(part, lambda: keys(part))()) - {""}


PARTS = ["python", "options", *QUESTIONS]


@pytest.mark.parametrize("part", PARTS)
def test_nothing_that_was_promised_is_gone(part):
    promised = set(json.loads(RECORD.read_text("utf-8"))[part])
    assert promised and not promised - present(part)


if __name__ == "__main__":
    before = json.loads(RECORD.read_text("utf-8")) if RECORD.exists() else {}
    record = {part: sorted(present(part).union(before.get(part, ()))) for part in PARTS}
    RECORD.write_text(json.dumps(record, indent=1) + "\n", encoding="utf-8")
