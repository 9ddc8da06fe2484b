"""Powell and Vo's back-test: do the three factors of CSI explain how many banks fail?"""

from functools import partial

import pandas as pd

from bankrisk_dagster.models.regression import Limits, Study, regress, run_models


def failure_regressions(quarters: pd.DataFrame, lags: int = 4, limits: Limits | None = None) -> Study:
    """Quarterly `failures` on `creditworthiness`, `lagged_conditions` and `leverage`, with Newey-West errors.

    `creditworthiness` uses every quarter. The other models use those that have all three factors, so their R² nest.
    """
    factors = ["creditworthiness", "lagged_conditions", "leverage"]
    complete = quarters.dropna(subset=factors)
    fit = partial(regress, outcome="failures", errors="HAC", lags=lags, limits=limits)
    with_credit = {
        "credit_to_gdp": partial(fit, complete, terms=["credit_to_gdp"]),
        "four_factors": partial(fit, complete, terms=[*factors, "credit_to_gdp"]),
    }
    has_credit = "credit_to_gdp" in quarters and quarters["credit_to_gdp"].notna().any()
    return run_models(
        {
            "creditworthiness": partial(fit, quarters, terms=factors[:1]),
            "conditions": partial(fit, complete, terms=factors[1:2]),
            "one_factor": partial(fit, complete, terms=factors[:1]),
            "two_factors": partial(fit, complete, terms=factors[:2]),
            "three_factors": partial(fit, complete, terms=factors),
            **(with_credit if has_credit else {}),
        }
    )
