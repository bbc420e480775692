"""The application that the commands register with."""

import sys
from typing import Annotated

import typer

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def tell(message: str) -> None:
    """Write a note or an error. Control characters in the user's text never reach the terminal."""
    print("".join(c if c.isprintable() or c == "\n" else " " for c in message), file=sys.stderr)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"nullcline {version('nullcline')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Qualitative analysis of ODE models.

    \b
    nullcline analyze "x' = 3x - 2x^2 - xy; y' = 2y - y^2 - xy" -o report.html
    """
