"""The regressions of Acharya, Engle and Steffen: stock returns, system drawdowns and lending."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from bankrisk_dagster.models.options import NotEstimable
from bankrisk_dagster.models.regression import Fit, Limits, Study, numeric_columns, regress, run_models

_CONTROLS_1 = ("beta",)
_CONTROLS_2 = (
    *_CONTROLS_1,
    *("nonperforming_to_loans", "equity_to_assets", "noninterest_income_share"),
    *("log_assets", "return_on_assets", "deposits_to_loans"),
)
_CONTROLS_3 = (
    *_CONTROLS_2,
    *("income_diversity", "distance_to_default", "loans_to_assets"),
    *("deposits_to_assets", "idiosyncratic_volatility", "real_estate_beta"),
)
_CONTROLS_4 = (*_CONTROLS_3, "primary_dealer", "derivatives_to_assets")
_NESTED = {"baseline": _CONTROLS_1, "controls_2": _CONTROLS_2, "controls_3": _CONTROLS_3, "controls_4": _CONTROLS_4}

_FUNDING = ("liquid_to_assets", "wholesale_to_assets")
_DRAWDOWNS = ("gross_drawdown", "net_drawdown")
_VARIANTS = {
    "components": ("commitments_to_assets", *_FUNDING),
    "ci": ("ci_commitments_to_assets",),
    "ci_liquidity": ("ci_commitments_to_assets", "liquid_to_assets"),
    "ci_components": ("ci_commitments_to_assets", *_FUNDING),
    "ci_components_oil": ("ci_commitments_to_assets", *_FUNDING, "oil_exposure"),
    "ci_components_sectors": ("ci_commitments_to_assets", *_FUNDING, "oil_exposure", "sector_exposure"),
    "cards": ("liquidity_risk", "card_commitments_to_assets"),
    "consumer": ("liquidity_risk", "consumer_loans_to_assets"),
    "oil": ("liquidity_risk", "oil_exposure"),
    "sectors": ("liquidity_risk", "oil_exposure", "sector_exposure"),
    "srisk": ("liquidity_risk", "srisk_to_assets"),
    "gross": ("gross_drawdown",),
    "net": ("net_drawdown",),
    "drawdowns": _DRAWDOWNS,
    "drawdowns_capital": (*_DRAWDOWNS, "gross_drawdown_x_buffer", "equity_to_assets"),
    "drawdowns_srisk": (*_DRAWDOWNS, "srisk_to_assets"),
}


def return_regressions(banks: pd.DataFrame, limits: Limits | None = None, min_term_coverage: float = 0.5) -> Study:
    """Cross-sections of `excess_return` with HC1 errors, from a frame with the columns of table `return_samples`.

    Liquidity risk is tested with the paper's four nested sets of controls. Each other set of terms is tested twice:
    with beta alone, and as `<model>_controls` with the fourth set. It is skipped if a term is known for less than
    `min_term_coverage` of the banks, since the few that report it are no fair sample.
    """
    names = sorted({"excess_return", *_CONTROLS_4, *(term for terms in _VARIANTS.values() for term in terms)})
    fit = partial(regress, numeric_columns(banks, names), "excess_return", limits=limits)
    counts = banks.count().to_dict()

    def fit_variant(terms: Sequence[str], controls: Sequence[str]) -> Fit:
        rarest = min(terms, key=lambda term: counts.get(term, 0))
        if 0 < counts.get(rarest, 0) < min_term_coverage * len(banks):
            raise NotEstimable(f"too few banks have {rarest}")
        return fit(terms, [control for control in controls if control not in terms])

    models = {name: partial(fit, ["liquidity_risk"], controls) for name, controls in _NESTED.items()}
    for name, terms in _VARIANTS.items():
        models[name] = partial(fit_variant, terms, _CONTROLS_1)
        models[f"{name}_controls"] = partial(fit_variant, terms, _CONTROLS_4)
    return run_models(models)


def nested_regressions(banks: pd.DataFrame, limits: Limits | None = None) -> Study:
    """Only the first four of those: liquidity risk with each set of controls."""
    columns = numeric_columns(banks, ["excess_return", "liquidity_risk", *_CONTROLS_4])
    fit = partial(regress, columns, "excess_return", ["liquidity_risk"], limits=limits)
    return run_models({name: partial(fit, controls) for name, controls in _NESTED.items()})


def drawdown_regressions(quarters: pd.DataFrame, lags: int = 4, limits: Limits | None = None) -> Study:
    """The system's `drawdown_rate` on the quarter's `market_return`, and on its `lowest_market_return`."""
    fit = partial(regress, quarters, "drawdown_rate", errors="HAC", lags=lags, limits=limits)
    return run_models({term: partial(fit, [term]) for term in ("market_return", "lowest_market_return")})


def lending_regressions(relationships: pd.DataFrame, limits: Limits | None = None) -> Study:
    """Khwaja-Mian regressions of new lending on the lender's drawdowns, with errors clustered by bank.

    With two periods, an effect for each borrower, bank and loan type is removed by taking the change between them, so
    the constant is the paper's Post and each slope its Post × drawdowns. The `within_borrower` models also remove
    each borrower's change in demand for a loan type, by comparing its lenders with one another.

    Args:
        relationships: a row for each `borrower`, `bank` and `loan_type`, with `loans_before`, `loans_after`,
            `amount_before`, `amount_after`, `gross_drawdown` and `net_drawdown`.
    """
    data = relationships.dropna(subset=list(_DRAWDOWNS), how="all").copy()
    for measure in ("loans", "amount"):
        data[f"log_{measure}_change"] = np.log1p(data[f"{measure}_after"]) - np.log1p(data[f"{measure}_before"])
    demand = ["borrower", "loan_type"]
    samples = {
        "gross": (data, ["gross_drawdown"], []),
        "net": (data, ["net_drawdown"], []),
        "drawdowns": (data, _DRAWDOWNS, []),
        "term_loans": (data[data["loan_type"] == "term loan"], _DRAWDOWNS, []),
        "credit_lines": (data[data["loan_type"] == "credit line"], _DRAWDOWNS, []),
        "within_borrower": (data[data.duplicated(demand, keep=False)], _DRAWDOWNS, demand),
    }
    fit = partial(regress, errors="cluster", cluster="bank", limits=limits)
    return run_models(
        {
            f"{measure}_{name}": partial(fit, sample, f"log_{measure}_change", terms, absorb=absorb)
            for measure in ("loans", "amount")
            for name, (sample, terms, absorb) in samples.items()
        }
    )
