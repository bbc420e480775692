"""A clear error for a public function that is given something else in place of a model."""

import inspect
from collections.abc import Callable
from functools import cache, wraps
from typing import Any

from nullcline.model.errors import InputError
from nullcline.model.model import Model


@cache
def checking_model(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function with that check, if its first argument must be a model."""
    first = next(iter(inspect.signature(function).parameters.values()), None)
    if first is None or first.annotation is not Model:
        return function

    @wraps(function)
    def checked(*arguments: Any, **options: Any) -> Any:
        for given in arguments[:1] or [options[name] for name in options if name == first.name]:
            if not isinstance(given, Model):
                raise InputError(
                    f"{function.__name__} takes a model, and not {type(given).__name__}.",
                    "Give the result's model."
                    if hasattr(given, "model")
                    else "nullcline.load makes one from equations, a file or a catalog name.",
                )
        return function(*arguments, **options)

    # Pickle finds a function by its module and name.
    checked.__module__ = "nullcline"
    return checked
