"""The market models, for use on pandas series without Dagster or a database.

    from bankrisk_dagster import models

    estimate = models.estimate_lrmes(prices["JPM"], prices["^GSPC"], date="2019-12-31")
    models.srisk(market_cap=430_000, debt=2_500_000, lrmes=estimate.lrmes_beta)

| Function | Gives |
|---|---|
| `estimate_lrmes` | Beta and the three LRMES; `LrmesOptions` lists its options |
| `estimate_merton` | Asset value, asset volatility and distance to default; `MertonOptions` lists its options |
| `fit_gjr_garch`, `fit_gjr_dcc` | The volatility and correlation models, from returns |
| `srisk`, `cash_requirement`, `debt_reduction` | Shortfalls of capital and cash |
| `risk_shifting_debt_with_run`, `risk_shifting_debt_without_run` | The debt at which owners turn to riskier assets |
| `manager_debt_with_run`, `manager_debt_without_run` | The same for managers with deferred cash |
| `equity_with_run`, `equity_without_run`, `equity_with_risky_assets` | The equity values behind those thresholds |
| `estimate_covar`, `historical_mes`, `connectedness`, `absorption_ratio` | Spillovers, from returns |
| `risk_weighted_portfolio` | What a bank holds when only risk weights constrain it |

Data that allow no estimate raise `NotEstimable`, and prices that are repaired or doubtful a `PriceWarning`.
The first call compiles its kernels, which are then kept on disk.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bankrisk_dagster.models.capital import (
        cash_requirement,
        debt_reduction,
        equity_with_risky_assets,
        equity_with_run,
        equity_without_run,
        manager_debt_with_run,
        manager_debt_without_run,
        risk_shifting_debt_with_run,
        risk_shifting_debt_without_run,
        srisk,
    )
    from bankrisk_dagster.models.covar import CovarEstimate, estimate_covar, historical_mes
    from bankrisk_dagster.models.dcc import DccFit, GjrDccFit, fit_gjr_dcc
    from bankrisk_dagster.models.garch import GarchFit, fit_gjr_garch
    from bankrisk_dagster.models.lrmes import LrmesEstimate, estimate_lrmes
    from bankrisk_dagster.models.merton import MertonEstimate, estimate_merton
    from bankrisk_dagster.models.network import Connectedness, absorption_ratio, connectedness
    from bankrisk_dagster.models.options import LrmesOptions, MertonOptions, NotEstimable, PriceWarning
    from bankrisk_dagster.models.portfolio import risk_weighted_portfolio
else:
    # At run time a name is imported on first use, because Numba takes a second to load and most commands never need it.
    # The modules that need no Numba are searched first.
    _MODULES = ("options", "capital", "portfolio", "network", "covar", "garch", "dcc", "lrmes", "merton")

    def __getattr__(name: str) -> object:
        if name in __all__:
            for module in _MODULES:
                if found := getattr(import_module(f"{__name__}.{module}"), name, None):
                    return found
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "Connectedness",
    "CovarEstimate",
    "DccFit",
    "GarchFit",
    "GjrDccFit",
    "LrmesEstimate",
    "LrmesOptions",
    "MertonEstimate",
    "MertonOptions",
    "NotEstimable",
    "PriceWarning",
    "absorption_ratio",
    "cash_requirement",
    "connectedness",
    "debt_reduction",
    "equity_with_risky_assets",
    "equity_with_run",
    "equity_without_run",
    "estimate_covar",
    "estimate_lrmes",
    "estimate_merton",
    "fit_gjr_dcc",
    "fit_gjr_garch",
    "historical_mes",
    "manager_debt_with_run",
    "manager_debt_without_run",
    "risk_shifting_debt_with_run",
    "risk_shifting_debt_without_run",
    "risk_weighted_portfolio",
    "srisk",
]
