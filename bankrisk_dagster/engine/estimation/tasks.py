"""What a thread or a cluster's worker computes: one model, for some firms on one date."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from bankrisk_dagster.models.options import NotEstimable
from bankrisk_dagster.models.returns import Returns


class Request(NamedTuple):
    """One firm-date. `firm` and `market` name series of returns."""

    day: int
    price_day: int
    firm: int
    market: int | None = None
    inputs: tuple[float, ...] = ()


class Outcome(NamedTuple):
    status: str
    values: bytes = b""
    """The model's columns as doubles, or nothing where there is no estimate."""


Series = Mapping[int, Returns]


@dataclass(frozen=True)
class Model:
    name: str
    columns: tuple[str, ...]
    estimate: Callable[[list[Request], Series, Any], list[Outcome]]
    """Takes requests that share their day and market."""


def packed_outcome(status: str, values: list[Any]) -> Outcome:
    return Outcome(status, np.array(values, dtype="<f8").tobytes())


def each_outcome(outcome: Callable[[Request], Outcome], requests: list[Request]) -> list[Outcome]:
    """Estimate each request. One that cannot be estimated gets the reason as its status."""
    outcomes = []
    for request in requests:
        try:
            outcomes.append(outcome(request))
        except NotEstimable as reason:
            outcomes.append(Outcome(str(reason)))
    return outcomes
