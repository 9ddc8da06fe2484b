"""Estimates for a list of firm-dates, computing only those that the cache lacks."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing

import numpy as np
import pandas as pd

from bankrisk_dagster.engine.build.steps import Run
from bankrisk_dagster.engine.estimation.cache import EstimateCache
from bankrisk_dagster.engine.estimation.executors import code_version, on_cluster, on_threads
from bankrisk_dagster.engine.estimation.histories import Histories
from bankrisk_dagster.engine.estimation.tasks import Model, Outcome, Request
from bankrisk_dagster.engine.fingerprints import digest
from bankrisk_dagster.models.options import LrmesOptions, MertonOptions

Options = LrmesOptions | MertonOptions
# Each task fits and simulates the market anew, so tasks are large; but one date's firms can still fill several cores.
_FIRMS_PER_TASK = 400


def estimate(
    model: Model, requests: Sequence[Request | str], histories: Histories, options: Options, run: Run
) -> pd.DataFrame:
    """A row of the model's columns and `status` for each request. A string is the reason for making none."""
    recipe = digest(model.name, code_version(model), options.model_dump())
    keys = [
        None if isinstance(request, str) else _key(recipe, request, histories, options.window) for request in requests
    ]
    wanted = {key: request for key, request in zip(keys, requests, strict=True) if key and isinstance(request, Request)}
    outcomes = _cached_or_computed(model, wanted, histories, options, run) if wanted else {}
    rows = [outcomes[key] if key else Outcome(str(request)) for key, request in zip(keys, requests, strict=True)]
    missing = np.full(len(model.columns), np.nan, "<f8").tobytes()
    values = np.frombuffer(b"".join(row.values or missing for row in rows), "<f8").reshape(-1, len(model.columns))
    return pd.DataFrame(values, columns=list(model.columns)).assign(status=[row.status for row in rows])


def _key(recipe: str, request: Request, histories: Histories, window: int) -> bytes:
    firm = histories.fingerprint(request.firm, request.price_day, window)
    market = None if request.market is None else histories.fingerprint(request.market, request.day, window)
    text = repr((recipe, request.day, request.price_day, firm, market, request.inputs))
    return hashlib.blake2b(text.encode(), digest_size=16).digest()


def _cached_or_computed(
    model: Model, wanted: Mapping[bytes, Request], histories: Histories, options: Options, run: Run
) -> dict[bytes, Outcome]:
    path = run.locations.cache / "estimates" / f"{model.name}.sqlite"
    with closing(EstimateCache(path, lambda: run.reporter.warn(f"{path} is damaged; rebuilding it"))) as cache:
        outcomes = cache.find(wanted)
        cached, todo = len(outcomes), len(wanted) - len(outcomes)
        if not todo:
            return outcomes
        tasks = list(_tasks({key: request for key, request in wanted.items() if key not in outcomes}))
        work = (model, [[wanted[key] for key in task] for task in tasks], histories.series, options)
        compute = run.compute
        finished = on_cluster(*work, compute.scheduler) if compute.scheduler else on_threads(*work, compute.workers)
        with closing(finished):
            for number, results in finished:
                new = dict(zip(tasks[number], results, strict=True))
                cache.add(new)
                outcomes |= new
                done = len(outcomes) - cached
                run.advance(done, todo, f"{done:,} of {todo:,} firm-dates estimated, {cached:,} more cached")
    return outcomes


def _tasks(requests: Mapping[bytes, Request]) -> Iterator[list[bytes]]:
    groups = defaultdict(list)
    for key, request in requests.items():
        groups[request.day, request.market].append(key)
    for keys in groups.values():
        for first in range(0, len(keys), _FIRMS_PER_TASK):
            yield keys[first : first + _FIRMS_PER_TASK]
