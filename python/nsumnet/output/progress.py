"""A progress bar on standard error."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

__all__ = ["progress_bar"]


@contextmanager
def progress_bar(label: str, total: int, shown: bool = True, after: float = 0) -> Iterator[Callable[[int], None]]:
    """Yields the function that advances the bar, which appears once `after` seconds have passed."""
    if not shown:
        yield lambda steps: None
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
