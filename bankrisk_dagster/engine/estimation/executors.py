"""Where tasks run: on this machine's threads, or on a `dask.distributed` cluster."""

import os
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from copy import deepcopy
from functools import partial
from typing import Any

from pydantic import BaseModel

from bankrisk_dagster.engine.estimation.tasks import Model, Outcome, Request, Series
from bankrisk_dagster.engine.fingerprints import code_digest
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.models.returns import Returns
from bankrisk_dagster.settings.operations import ComputeSettings

Finished = Generator[tuple[int, list[Outcome]], None, None]
"""Each task's number and outcomes, as it finishes."""

Task = partial[Any]

CONNECT_SECONDS = 10.0
WORKERLESS_SECONDS = 120.0
_OTHER_VERSION = "a worker has another version of bankrisk; install the same one everywhere"


def code_version(model: Model) -> str:
    return code_digest(model.estimate.__module__)


def cores() -> int:
    """How many this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def task_runner(compute: ComputeSettings, mostly_python: bool) -> Iterator[Callable[[Sequence[Task]], list[Any]]]:
    """Gives a function that runs independent tasks side by side, and returns their results in order.

    Tasks that are `mostly_python` hold its lock, and would only get in each other's way on more than one thread.
    """
    if not compute.scheduler:
        with ThreadPoolExecutor(1 if mostly_python else compute.workers or cores()) as pool:
            yield lambda tasks: list(pool.map(lambda task: task(), tasks))
        return
    with _connected(compute.scheduler) as client:

        def run(tasks: Sequence[Task]) -> list[Any]:
            futures = [client.submit(_call, code_digest(task.func.__module__), task, pure=False) for task in tasks]
            with _cluster_errors(str(compute.scheduler)):
                results = dict(_gather(client, {future: number for number, future in enumerate(futures)}))
            return [results[number] for number in range(len(tasks))]

        yield run


def _call(version: str, task: Task) -> Any:
    if version != code_digest(task.func.__module__):
        raise RuntimeError(_OTHER_VERSION)
    # A task may change its arguments, and a worker may be handed it twice if another is lost.
    return deepcopy(task)()


def on_threads(
    model: Model, batches: Sequence[list[Request]], series: Series, options: BaseModel, workers: int | None
) -> Finished:
    pool = ThreadPoolExecutor(workers or cores())
    try:
        numbers = {pool.submit(model.estimate, batch, series, options): number for number, batch in enumerate(batches)}
        for future in as_completed(numbers):
            yield numbers[future], future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def on_cluster(
    model: Model, batches: Sequence[list[Request]], series: Series, options: BaseModel, address: str
) -> Finished:
    with _connected(address) as client, _cluster_errors(address):
        yield from _gather(client, _submit(client, model, batches, series, options))


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        import distributed
    except ImportError:
        raise BankriskError(
            "compute.scheduler is set, but dask.distributed is not installed: pip install 'dask[distributed]'"
        ) from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise BankriskError(
            f"compute.scheduler: no Dask scheduler answers at {address} ({error}). "
            "Start one, or remove the setting to run on this machine"
        ) from None
    try:
        yield client
    finally:
        with suppress(OSError):
            client.close()


@contextmanager
def _cluster_errors(address: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        raise BankriskError(
            f"the cluster at {address} failed: {str(error) or type(error).__name__}. Finished estimates are kept"
        ) from error


def _submit(
    client: Any, model: Model, batches: Sequence[list[Request]], series: Series, options: BaseModel
) -> dict[Any, int]:
    # A series is the result of a task and not scattered data, so the scheduler can remake it when a worker dies.
    names = [{name for request in batch for name in (request.firm, request.market)} - {None} for batch in batches]
    held = {name: client.submit(_hold, series[name], pure=False) for name in set().union(*names) if name is not None}
    return {
        client.submit(
            _estimate,
            code_version(model),
            model,
            [tuple(request) for request in batch],
            {name: held[name] for name in names[number] if name is not None},
            options,
            pure=False,
        ): number
        for number, batch in enumerate(batches)
    }


def _gather(client: Any, numbers: dict[Any, int]) -> Finished:
    from distributed import as_completed as completed_on_cluster

    finished, last_sign_of_life = completed_on_cluster(list(numbers), loop=client.loop), time.monotonic()
    while not finished.is_empty():
        if finished.has_ready():
            future = next(finished)
            yield numbers.pop(future), future.result()
            last_sign_of_life = time.monotonic()
            continue
        time.sleep(0.05)
        if time.monotonic() - last_sign_of_life > WORKERLESS_SECONDS:
            if not client.nthreads():
                raise TimeoutError(f"it has no workers, and nothing finished in {WORKERLESS_SECONDS:.0f} seconds")
            last_sign_of_life = time.monotonic()


def _hold(returns: Returns) -> Returns:
    return returns


def _estimate(version: str, model: Model, batch: list[Any], series: Series, options: BaseModel) -> list[Outcome]:
    if version != code_version(model):
        raise RuntimeError(_OTHER_VERSION)
    return model.estimate([Request(*request) for request in batch], series, options)
