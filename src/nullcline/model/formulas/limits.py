"""Limits on input, far above real use, that keep reading a model quick."""

from nullcline.model.errors import InputError

CHARACTERS = 2_000_000
PASTED = 100_000  # characters of LaTeX, Maple or Mathematica, or in one line for XPPAUT
NAME_LENGTH = 200
NESTING = 50
ORDER = 20
DIGITS = 1000
MAGNITUDE = 300  # as a power of ten, so that every number fits a float
EXPONENT = 1000
NEARNESS = 40  # as a negative power of ten
CONSTANT_STEPS = 5000
PARTS = 200_000
TOTAL_PARTS = 2_000_000
DEPTH = 3 * NESTING + 10  # one bracket can hold a sum of products of calls


def too_long(what: str) -> InputError:
    return InputError(
        f"{what} is past the size limit of {CHARACTERS:,} characters.",
        "Check that it is a model, and not data or output.",
    )


def too_long_a_name() -> InputError:
    return InputError(f"This name is past the limit of {NAME_LENGTH} characters.", "Shorten it.")


def too_high_an_order() -> InputError:
    return InputError(
        f"The order of this derivative is past the limit of {ORDER}.",
        "Write a system of first-order equations.",
    )


def too_deep() -> InputError:
    return InputError(
        f"This formula is nested past the limit of {NESTING} levels.",
        "Write it with fewer brackets, powers and definitions inside one another.",
    )


def too_many_digits() -> InputError:
    return InputError(
        f"A number here is past the limit of {DIGITS} digits.",
        "Round it, or choose units that bring it nearer to 1.",
    )


def too_large() -> InputError:
    return InputError(
        f"A number here is past the limit of 1e{MAGNITUDE}.",
        "Choose units that bring it nearer to 1.",
    )


def too_high_a_power() -> InputError:
    return InputError(
        f"An exponent here is past the limit of {EXPONENT}.", "Use a smaller exponent."
    )


def too_near_one() -> InputError:
    return InputError(
        f"A root here differs from 1 by less than the limit of 1e-{NEARNESS}.", "Write it as 1."
    )


def too_intricate() -> InputError:
    return InputError(
        f"Working out a constant here is past the limit of {CONSTANT_STEPS} steps.",
        "Give it as a decimal.",
    )


def too_many_parts() -> InputError:
    return InputError(
        f"With its definitions written out, this is past the limit of {PARTS:,} parts in a "
        f"formula or {TOTAL_PARTS:,} in a model.",
        "Use fewer terms, or fewer definitions that repeat one another.",
    )
