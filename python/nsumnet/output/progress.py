"""A progress bar on standard error. Of bars within bars, only the outermost shows."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

__all__ = ["Listener", "progress_bar", "reporting_to"]

Advance = Callable[[int], None]
Listener = Callable[[str, float], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def reporting_to(listener: Listener | None) -> Iterator[None]:
    """In place of each bar, `listener` is told its label and the share that is done. With None, nobody is."""
    token = _listener.set(listener or (lambda label, share: None))
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def _told(listener: Listener, label: str, total: int, after: float) -> Iterator[Advance]:
    done, begun = 0, time.monotonic()

    def advance(steps: int) -> None:
        nonlocal done
        done += steps
        if time.monotonic() - begun >= after:
            listener(label, min(done / max(total, 1), 1))

    advance(0)
    yield advance
    advance(total)


@contextmanager
def _drawn(label: str, total: int, after: float) -> Iterator[Advance]:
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


@contextmanager
def progress_bar(label: str, total: int, shown: bool = True, after: float = 0) -> Iterator[Advance]:
    """Yields the function that advances the bar, which appears once `after` seconds have passed."""
    if not shown:
        yield lambda steps: None
        return
    listener = _listener.get()
    bar = _told(listener, label, total, after) if listener else _drawn(label, total, after)
    with bar as advance, reporting_to(None):
        yield advance
