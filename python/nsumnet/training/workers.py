"""Independent tasks on joblib: in this process, in local processes, or on a Dask cluster."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

from nsumnet.errors import InputError, require
from nsumnet.output.progress import Advance

__all__ = ["Mapper", "Workers", "mapper", "read_workers"]

_WAIT_SECONDS = 30

Workers = int | str
Mapper = Callable[..., list[Any]]  # of a function, its tasks, and optionally what advances a progress bar


def _single_threaded(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    from threadpoolctl import threadpool_limits

    # BLAS adds in another order with more threads, and results must not depend on where a task ran.
    with threadpool_limits(1):
        return function(*arguments)


def _wait_for_a_worker(client: Any, address: Workers) -> None:
    """A cluster that grows on demand starts its first worker only when it has a task."""
    if client.nthreads():
        return
    print(f"The Dask scheduler at {address} has no workers. Waiting {_WAIT_SECONDS} s for one.", file=sys.stderr)
    try:
        client.submit(int, pure=False).result(timeout=_WAIT_SECONDS)
    except (TimeoutError, require("distributed", "cluster").TimeoutError) as error:
        raise InputError(
            f"The Dask scheduler at '{address}' has no workers, and none came in {_WAIT_SECONDS} seconds. "
            f"Start some with: dask worker {address}"
        ) from error


@contextmanager
def mapper(workers: Workers) -> Iterator[Mapper]:
    """A `starmap` over a number of processes (-1 for all cores), or over the Dask scheduler at an address."""
    joblib = require("joblib", "train")
    with ExitStack() as stack:
        options: dict[str, Any] = {"n_jobs": workers}
        if isinstance(workers, str):
            try:
                client = stack.enter_context(require("distributed", "cluster").Client(workers, timeout=10))
            except (OSError, ValueError) as error:
                raise InputError(
                    f"No Dask scheduler answers at '{workers}'. Give its address, such as tcp://127.0.0.1:8786, "
                    "or a number of local processes."
                ) from error
            options = {"n_jobs": -1, "backend": "dask"}
        elif workers == 0:
            raise InputError("workers is 0. Give 1 or more, -1 for all cores, or the address of a Dask scheduler.")

        def starmap(
            function: Callable[..., Any], tasks: Iterable[tuple[Any, ...]], advance: Advance | None = None
        ) -> list[Any]:
            if isinstance(workers, str):
                _wait_for_a_worker(client, workers)
            # Bound arguments are not scattered by Dask, so a task outlives the worker that first took it.
            calls = (joblib.delayed(partial(_single_threaded, function, task))() for task in tasks)
            results = []
            with joblib.parallel_config(**options):
                for result in joblib.Parallel(batch_size=1, return_as="generator")(calls):
                    results.append(result)
                    if advance:
                        advance(1)
            return results

        yield starmap


def read_workers(text: str) -> Workers:
    """A command line's number of processes, or address."""
    return int(text) if text.lstrip("-").isdecimal() else text
