"""What is integrated, and the accuracy that every contender must reach on it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

ERROR = 1e-6
LEG_ERROR = 1e-7
LEG = 2.0


@dataclass(frozen=True, eq=False)
class Work:
    """Runs of one model. `rates` takes the module that supplies `sin`, then the states."""

    name: str
    states: str
    rates: Callable
    starts: np.ndarray
    until: float


def _grid(high, count):
    axis = np.linspace(0, high, count + 1)[1:]
    return np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)


def _scattered(low, high):
    return np.random.default_rng(0).uniform(low, high, (10_000, 2))


COMPETITION = Work(
    "Competition ensemble",
    "x y",
    lambda _, x, y: (x * (1 - x - 4 / 3 * y), y * (1 - y - 1.5 * x)),
    _grid(1.5, 256),
    50.0,
)
PREDATOR_PREY = Work(
    "Predator-prey ensemble",
    "x y",
    lambda _, x, y: (x * (1 - y), 1.5 * (y * (x - 1))),
    _scattered(0.2, 3),
    100.0,
)
PENDULUM = Work(
    "Damped pendulum ensemble",
    "x y",
    lambda library, x, y: (y, -library.sin(x) - 0.1 * y),
    _scattered(-3, 3),
    50.0,
)
LORENZ = Work(
    "One Lorenz run",
    "x y z",
    lambda _, x, y, z: (10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z),
    np.ones((1, 3)),
    1000.0,
)
VAN_DER_POL = Work(
    "Van der Pol",
    "x y",
    lambda _, x, y: (y, 1000 * ((1 - x * x) * y) - x),
    np.array([[2.0, 0.0]]),
    3000.0,
)
ROBERTSON = Work(
    "Robertson",
    "x y z",
    lambda _, x, y, z: (
        1e4 * y * z - 0.04 * x,
        0.04 * x - 1e4 * y * z - 3e7 * y * y,
        3e7 * y * y,
    ),
    np.array([[1.0, 0.0, 0.0]]),
    1e5,
)
