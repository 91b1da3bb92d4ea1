"""How the processor's cores are used. No result depends on it.

BLAS shares each product among its threads. Our matrices are too small to gain from that, and on a busy machine the
threads wait for one another. So BLAS gets one thread, and large independent pieces of work run side by side.
"""

import functools
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ContextDecorator
from typing import Any, TypeVar

__all__ = ["one_blas_thread", "side_by_side"]

Item = TypeVar("Item")
Result = TypeVar("Result")

MOST_THREADS = 4


@functools.cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


class _OneBlasThread(ContextDecorator):
    """The limit is the whole process's, so the last analysis to end restores the user's setting."""

    def __init__(self) -> None:
        self._lock, self._running = threading.Lock(), 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._running:
                self._limit = _blas().limit(limits=1)
            self._running += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._running -= 1
            if not self._running:
                self._limit.restore_original_limits()


one_blas_thread = _OneBlasThread()


def side_by_side(work: Callable[[Item], Result], items: Iterable[Item], pays: bool) -> Iterator[Result]:
    """`map`, in threads if that `pays`: NumPy releases the interpreter only within operations on large arrays."""
    threads = min(os.cpu_count() or 1, MOST_THREADS)
    if not pays or threads == 1:
        yield from map(work, items)
        return
    begun: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for item in items:
            begun.append(pool.submit(work, item))
            # Few run ahead, so that memory stays small and an interruption is prompt.
            if len(begun) > threads:
                yield begun.popleft().result()
        yield from (one.result() for one in begun)
