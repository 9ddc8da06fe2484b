"""The LRMES and Merton models in the form that `engine.estimation` runs and caches."""

from dataclasses import fields

from bankrisk_dagster.engine.estimation.tasks import Model, Outcome, Request, Series, each_outcome, packed_outcome
from bankrisk_dagster.models.lrmes import LrmesEstimate, Market
from bankrisk_dagster.models.merton import MertonEstimate, merton_on
from bankrisk_dagster.models.options import LrmesOptions, MertonOptions

_LRMES_FIELDS = tuple(field.name for field in fields(LrmesEstimate) if field.name not in ("fit", "caution"))
_GARCH_FIELDS = ("omega", "alpha", "gamma", "beta", "log_likelihood")
_DCC_FIELDS = ("a", "b", "log_likelihood")
_MERTON_FIELDS = tuple(field.name for field in fields(MertonEstimate) if field.name != "caution")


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
        return packed_outcome(
            "no simulated path reaches a crisis" if estimate.lrmes_simulated is None else "ok", values
        )

    return each_outcome(outcome, requests)


def _merton(requests: list[Request], series: Series, options: MertonOptions) -> list[Outcome]:
    def outcome(request: Request) -> Outcome:
        market_cap, debt, rate = request.inputs
        estimate = merton_on(series[request.firm], request.price_day, market_cap, debt, rate, options)
        return packed_outcome("ok", [getattr(estimate, name) for name in _MERTON_FIELDS])

    return each_outcome(outcome, requests)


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
