"""The measurements, one function for each kind of row."""

import itertools
import math
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp

import nullcline as nc
from benchmarks import contenders, works
from benchmarks.race import best_times, fastest

# CyRK and SciPy take an ensemble's runs one by one, so a sample gives their time for all.
_SAMPLE = 100
_STIFF_SHARES = (1.0, 1e-3, 1e-6)
_EXPLICIT = ("DOP853", "Vern8")

_ODEINT_SCRIPT = """
import numpy as np
from scipy.integrate import odeint
rates = lambda y, t: [y[0] * (1 - y[1]), 1.5 * y[1] * (y[0] - 1)]
print(odeint(rates, [2, 1], np.linspace(0, 20, 11), rtol=1e-10, atol=1e-12))
"""
_MODEL = "x' = x(1 - y); y' = a y (x - 1); a = 1.5; x(0) = 2; y(0) = 1"


class Result(NamedTuple):
    seconds: float
    label: str
    error: float


def _race(entries, scales=None):
    times = best_times([entry.run for entry in entries.values()], rounds=5)
    return {
        name: Result(seconds * (scales or {}).get(name, 1), entry.label, entry.error)
        for (name, entry), seconds in zip(entries.items(), times, strict=True)
    }


def _ensemble_entry(work, families, starts):
    exact = contenders.heyoka_batch(work, 8, 1e-16)(starts, work.until)

    def error(run):
        return np.percentile(abs(run(starts, work.until) - exact).max(axis=1), 99)

    return fastest(families, error, works.ERROR, starts, work.until)


def ensemble(work):
    """The 99th percentile of the runs' greatest errors counts."""
    sample = np.random.default_rng(0).choice(work.starts, _SAMPLE, replace=False)
    entries = {
        "nullcline": _ensemble_entry(work, contenders.nullcline_ends(work), work.starts),
        "heyoka": _ensemble_entry(work, contenders.heyoka_batches(work), work.starts),
        "CyRK": _ensemble_entry(work, contenders.cyrk(work, _EXPLICIT), sample),
        "SciPy": _ensemble_entry(work, contenders.scipy(work), sample),
    }
    return _race(entries, dict.fromkeys(["CyRK", "SciPy"], len(work.starts) / _SAMPLE))


def chaotic(work, *, dense):
    """No long run is accurate, so the median error over short legs along the attractor counts."""
    precise = contenders.heyoka_batch(work, 1, 1e-16)
    legs = [precise(work.starts, 20.0)[0]]
    for _ in range(100):
        legs.append(precise(legs[-1][None], works.LEG)[0])
    legs = np.array(legs)

    def error(run):
        return np.median(abs(run(legs[:-1], works.LEG) - legs[1:]).max(axis=1))

    families = {
        "nullcline": (contenders.nullcline_dense if dense else contenders.nullcline_ends)(work),
        "heyoka": contenders.heyoka_single(work, dense=dense),
    }
    if not dense:
        families |= {"CyRK": contenders.cyrk(work, _EXPLICIT), "SciPy": contenders.scipy(work)}
    choose = partial(fastest, error=error, bound=works.LEG_ERROR, starts=work.starts)
    return _race({name: choose(found, until=work.until) for name, found in families.items()})


def stiff(work):
    """The greatest relative error of the final state counts."""
    span, tolerances = (0, work.until), {"rtol": 1e-13, "atol": 1e-18}
    exact = solve_ivp(lambda _, y: work.rates(math, *y), span, *work.starts, "LSODA", **tolerances)

    def error(run):
        return abs(run(work.starts, work.until)[0] / exact.y[:, -1] - 1).max()

    families = {
        "nullcline": contenders.nullcline_dense(work, _STIFF_SHARES),
        "CyRK": contenders.cyrk(work, ("Radau", "LSODA"), _STIFF_SHARES),
        "SciPy": contenders.scipy(work, _STIFF_SHARES),
    }
    choose = partial(fastest, error=error, bound=works.ERROR, starts=work.starts, scan=True)
    return _race({name: choose(found, until=work.until) for name, found in families.items()})


def threads(work):
    """The time by the clock on one thread and on two."""
    many = partial(nc.simulate_many, contenders.model(work), work.starts, work.until)
    tasks = [partial(many, threads=count) for count in (1, 2)]
    return best_times(tasks, rounds=15, clock=time.perf_counter)


def again():
    """The time to set a new parameter value and simulate, with the default settings."""
    model, values = nc.parse(_MODEL), itertools.count(1000)
    nc.simulate(model, 20)
    return best_times([lambda: nc.simulate(model.with_values(a=next(values) / 1000), 20)])[0]


def whole_process():
    """The time by the clock of the command, and of a script that does the same with SciPy."""
    command = Path(sys.executable).with_name("nullcline")
    ours = [command, "simulate", _MODEL, "--until", "20", "--samples", "11"]
    with tempfile.TemporaryDirectory() as cache:
        # An installed package has its bytecode, which a checkout may lack; the first run writes it.
        environment = os.environ | {"PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}
        run = partial(subprocess.run, check=True, capture_output=True, env=environment)
        tasks = [partial(run, ours), partial(run, [sys.executable, "-c", _ODEINT_SCRIPT])]
        return best_times(tasks, rounds=5, clock=time.perf_counter)


def compiling(cells):
    """The time of the first, very short run of a Brusselator on a ring, with two states a cell."""
    lines = []
    for i in range(cells):
        u, v = (f"{s}{(i - 1) % cells} - 2*{s}{i} + {s}{(i + 1) % cells}" for s in "uv")
        lines.append(f"u{i}' = 1 + u{i}^2*v{i} - 4*u{i} + D*({u}); u{i}(0) = 1 + {i}/{cells}")
        lines.append(f"v{i}' = 3*u{i} - u{i}^2*v{i} + D*({v}); v{i}(0) = 3")
    model, began = nc.parse("\n".join([*lines, "D = 1"])), time.process_time()
    nc.simulate(model, 1e-3, samples=2)
    return time.process_time() - began
