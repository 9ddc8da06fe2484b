"""What a thread or a cluster's worker computes: one model, for some firms on one date."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from bankrisk_dagster.models.lrmes import LrmesEstimate, Market
from bankrisk_dagster.models.merton import MertonEstimate, merton_on
from bankrisk_dagster.models.options import LrmesOptions, MertonOptions, NotEstimable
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


_LRMES_FIELDS = tuple(field.name for field in fields(LrmesEstimate) if field.name != "fit")
_GARCH_FIELDS = ("omega", "alpha", "gamma", "beta", "log_likelihood")
_DCC_FIELDS = ("a", "b", "log_likelihood")
_MERTON_FIELDS = tuple(field.name for field in fields(MertonEstimate))


def _lrmes(requests: list[Request], series: Series, options: LrmesOptions) -> list[Outcome]:
    day, _, _, index, _ = requests[0]
    assert index is not None
    market = Market(series[index], day, options)

    def outcome(request: Request) -> Outcome:
        estimate = market.lrmes(series[request.firm], request.price_day)
        fit = estimate.fit
        values = [
            *(getattr(estimate, name) for name in _LRMES_FIELDS),
            *(getattr(garch, name) for garch in (fit.firm, fit.market) for name in _GARCH_FIELDS),
            *(getattr(fit.dcc, name) for name in _DCC_FIELDS),
            fit.converged,
        ]
        return _outcome("no simulated path reaches a crisis" if estimate.lrmes_simulated is None else "ok", values)

    return _each(outcome, requests)


def _merton(requests: list[Request], series: Series, options: MertonOptions) -> list[Outcome]:
    def outcome(request: Request) -> Outcome:
        market_cap, debt, rate = request.inputs
        estimate = merton_on(series[request.firm], request.price_day, market_cap, debt, rate, options)
        return _outcome("ok", [getattr(estimate, name) for name in _MERTON_FIELDS])

    return _each(outcome, requests)


def _outcome(status: str, values: list[Any]) -> Outcome:
    return Outcome(status, np.array(values, dtype="<f8").tobytes())


def _each(outcome: Callable[[Request], Outcome], requests: list[Request]) -> list[Outcome]:
    outcomes = []
    for request in requests:
        try:
            outcomes.append(outcome(request))
        except NotEstimable as reason:
            outcomes.append(Outcome(str(reason)))
    return outcomes


LRMES = Model(
    name="lrmes",
    columns=(
        *_LRMES_FIELDS,
        *(f"{side}_{name}" for side in ("firm", "market") for name in _GARCH_FIELDS),
        *(f"dcc_{name}" for name in _DCC_FIELDS),
        "converged",
    ),
    estimate=_lrmes,
)
MERTON = Model(name="merton", columns=_MERTON_FIELDS, estimate=_merton)
