"""Timing on a machine whose speed drifts."""

import statistics
import time


def in_turn(works, repeats):
    """Each one's median seconds. They take turns, so that a slow spell falls on all."""
    times = [[] for _ in works]
    for _ in range(repeats):
        for work, own in zip(works, times, strict=True):
            begun = time.perf_counter()
            work()
            own.append(time.perf_counter() - begun)
    return list(map(statistics.median, times))


def seconds(work, repeats=1):
    return in_turn([work], repeats)[0]
