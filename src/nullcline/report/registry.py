"""Finding the modules that register results and commands, so that no list of them is kept."""

import pkgutil
from importlib import import_module


def import_all(package: str) -> None:
    """Import every module of a package."""
    for module in pkgutil.iter_modules(import_module(package).__path__):
        import_module(f"{package}.{module.name}")
