"""Independent tasks on joblib: in this process, in local processes, or on a Dask cluster."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

from nsumnet.errors import InputError, require

__all__ = ["Mapper", "Workers", "mapper", "read_workers"]

Workers = int | str
Mapper = Callable[[Callable[..., Any], Iterable[tuple[Any, ...]]], list[Any]]


def _single_threaded(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    # BLAS adds in another order with more threads, and results must not depend on where a task ran.
    with require("threadpoolctl", "train").threadpool_limits(1):
        return function(*arguments)


@contextmanager
def mapper(workers: Workers) -> Iterator[Mapper]:
    """A `starmap` over a number of processes (-1 for all cores), or over the Dask scheduler at an address."""
    joblib = require("joblib", "train")
    with ExitStack() as stack:
        options: dict[str, Any] = {"n_jobs": workers}
        if isinstance(workers, str):
            try:
                stack.enter_context(require("distributed", "cluster").Client(workers, timeout=10))
            except (OSError, ValueError) as error:
                raise InputError(
                    f"No Dask scheduler answers at '{workers}'. Give its address, such as tcp://127.0.0.1:8786, "
                    "or a number of local processes."
                ) from error
            options = {"n_jobs": -1, "backend": "dask"}
        elif workers == 0:
            raise InputError("workers is 0. Give 1 or more, -1 for all cores, or the address of a Dask scheduler.")

        def starmap(function: Callable[..., Any], tasks: Iterable[tuple[Any, ...]]) -> list[Any]:
            # Bound arguments are not scattered by Dask, so a task outlives the worker that first took it.
            calls = (joblib.delayed(partial(_single_threaded, function, task))() for task in tasks)
            with joblib.parallel_config(**options):
                return list(joblib.Parallel(batch_size=1)(calls))

        yield starmap


def read_workers(text: str) -> Workers:
    """A command line's number of processes, or address."""
    return int(text) if text.lstrip("-").isdecimal() else text
