"""Finds each contender's fastest setup that is accurate enough, and times them side by side."""

import time
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

_SECONDS_PER_TRIAL = 0.02
_ROUNDS = 7


class Entry(NamedTuple):
    label: str
    error: float
    run: Callable[[], object]


def best_times(tasks, rounds=_ROUNDS, clock=time.process_time):
    """Each task's least time. The tasks take turns, so a busy spell hits them all alike."""

    def once(task, repeats):
        began = clock()
        for _ in range(repeats):
            task()
        return (clock() - began) / repeats

    repeats = [max(1, int(_SECONDS_PER_TRIAL / (once(task, 1) + 1e-6))) for task in tasks]
    trials = [list(map(once, tasks, repeats)) for _ in range(rounds)]
    return [min(column) for column in zip(*trials, strict=True)]


def fastest(families, error, bound, starts, until, *, scan=False):
    """The fastest of the setups whose `error` is within `bound`.

    Each family enters its loosest tolerance that passes along with the next tighter one, since
    errors can cancel by luck. That one enters too, as a higher order can be faster.
    The search is by bisection, unless runs are cheap enough to `scan` every tolerance.
    """
    entries = []
    for family in families:

        @cache
        def entry(index, family=family):
            run = family[index].make()
            return Entry(family[index].label, error(run), partial(run, starts, until))

        def passes(index, entry=entry):
            return entry(index).error <= bound and entry(index + 1).error <= bound

        low, high = -1, len(family) - 2
        while high - low > 1:
            middle = low + 1 if scan else (low + high) // 2
            low, high = (low, middle) if passes(middle) else (middle, high)
        tried = map(entry, range(high, min(high + 2, len(family))))
        entries += [candidate for candidate in tried if candidate.error <= bound]
    times = best_times([candidate.run for candidate in entries], rounds=4)
    return entries[times.index(min(times))]
