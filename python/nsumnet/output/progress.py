"""A progress bar on standard error."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

__all__ = ["Listener", "progress_bar", "reporting_to"]

Listener = Callable[[str, float], None]
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def reporting_to(listener: Listener) -> Iterator[None]:
    """In place of each bar, `listener` is told its label and the share that is done. R draws its own so."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def _telling(listener: Listener, label: str, total: int, after: float) -> Callable[[int], None]:
    done, begun = 0, time.monotonic()

    def advance(steps: int) -> None:
        nonlocal done
        done += steps
        if time.monotonic() - begun >= after:
            listener(label, min(done / max(total, 1), 1))

    return advance


@contextmanager
def progress_bar(label: str, total: int, shown: bool = True, after: float = 0) -> Iterator[Callable[[int], None]]:
    """Yields the function that advances the bar, which appears once `after` seconds have passed."""
    if not shown:
        yield lambda steps: None
        return
    if listener := _listener.get():
        tell = _telling(listener, label, total, after)
        tell(0)
        yield tell
        tell(total)
        return
    from rich.console import Console
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), redirect_stdout=False, redirect_stderr=False)
    task, begun = bar.add_task(label, total=total), time.monotonic()

    def advance(steps: int) -> None:
        bar.advance(task, steps)
        if time.monotonic() - begun >= after:
            bar.start()

    advance(0)
    try:
        yield advance
        bar.update(task, completed=total)
    finally:
        if bar.live.is_started:
            bar.stop()
