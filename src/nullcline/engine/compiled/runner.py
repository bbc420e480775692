"""Calls the kernels in portions so small that Python can answer Ctrl-C between them."""

from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache

import numpy as np

from nullcline.engine.compiled import kernels
from nullcline.engine.compiled.jit import MachineCode, lane_count
from nullcline.engine.problem import Problem, System
from nullcline.engine.program import Array
from nullcline.engine.progress import DEGREE, Stepping, Stretch

_FIRST_STRETCH = 256
_LONGEST_STRETCH = 8192
_WORK_PER_ROUND = 4096
# With a full round of work for each run, a block takes a fraction of a second.
_INSTRUCTIONS_PER_BLOCK = 16_384


@lru_cache(maxsize=64)
def _recorder(system: System) -> MachineCode:
    return MachineCode(kernels.recorder(system), kernels.ENTRY)


@lru_cache(maxsize=64)
def _lanes(system: System) -> MachineCode:
    return MachineCode(kernels.lanes(system, lane_count()), kernels.ENTRY)


def _settings(problem: Problem, work_limit: int) -> Array:
    if len(problem.parameters) != len(problem.system.parameters):
        raise ValueError("The problem needs one value for each of its system's parameters.")
    settings = kernels.Settings(
        until=problem.until,
        direction=problem.direction,
        rtol=problem.rtol,
        atol=problem.atol,
        longest_step=problem.longest_step,
        work_limit=float(min(work_limit, problem.max_steps)),
    )
    return np.array([*settings, *problem.parameters], dtype=float)


def steps(problem: Problem, progress: Array) -> Stepping:
    """Advance one run. Stretches start short, since a stop condition may come true early."""
    kernel, settings = _recorder(problem.system), _settings(problem, problem.max_steps)
    states = len(problem.system.states)
    room = _FIRST_STRETCH
    while True:
        output = np.empty((room, 1 + states * (1 + DEGREE)))
        taken = output[: kernel(settings, progress, room, output)]
        if not len(taken):
            return
        columns = taken[:, 1:].reshape(len(taken), 1 + DEGREE, states)
        yield Stretch(taken[:, 0], columns[:, 0], columns[:, 1:])
        room = min(2 * room, _LONGEST_STRETCH)


def advance_all(problem: Problem, progress: Array, threads: int, rounds: int) -> None:
    """Advance each run until it has had so many rounds of work in all."""
    kernel, settings = _lanes(problem.system), _settings(problem, rounds * _WORK_PER_ROUND)
    most = _INSTRUCTIONS_PER_BLOCK // (16 + len(problem.system.program.instructions))
    size = max(lane_count(), min(most, -(-len(progress) // threads)))
    blocks = [progress[first : first + size] for first in range(0, len(progress), size)]

    def advance(block: Array) -> None:
        kernel(settings, block, len(block), None)

    if threads == 1 or len(blocks) < 2:
        for block in blocks:
            advance(block)
        return
    pool = ThreadPoolExecutor(threads)
    try:
        list(pool.map(advance, blocks))
    finally:
        pool.shutdown(cancel_futures=True)
