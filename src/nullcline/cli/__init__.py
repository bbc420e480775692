"""The `nullcline` command. Each command imports what it needs, so that `--help` is instant."""

import atexit
import gc
import io
import os
import sys
import traceback
from importlib import import_module

from nullcline.cli.application import app, tell
from nullcline.model.errors import InputError
from nullcline.model.registry import modules

_BAD_INPUT = 2


def main(arguments: list[str] | None = None) -> None:
    """Run a command and exit: 0 for an answer, 2 for bad input, 1 for anything else."""
    if arguments is None:
        # Imports make many objects and no garbage. Searching them takes a fifth of a short run.
        gc.set_threshold(200_000, 20, 20)
        atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    for name in modules("nullcline.cli.commands"):
        import_module(name)
    app.registered_commands.sort(key=lambda command: getattr(command.callback, "__name__", ""))
    try:
        app(arguments, prog_name="nullcline")
    except InputError as error:
        tell(f"error: {error}")
        sys.exit(_BAD_INPUT)
    except OSError as error:
        tell(
            f"error: {error.strerror or error}" + (f": {error.filename}" if error.filename else ".")
        )
        sys.exit(1)
    except Exception as error:  # noqa: BLE001 (the last resort, which names the fault)
        if os.environ.get("NULLCLINE_DEBUG"):
            traceback.print_exc()
        tell(f"error: nullcline failed, through no fault of the input: {error!r}")
        tell("Set NULLCLINE_DEBUG=1 to see where, and please report it with the model.")
        sys.exit(1)
