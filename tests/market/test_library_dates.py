"""The library sorts by date or refuses, and never takes a column of dates for a series."""

import numpy as np
import pandas as pd
import pytest

from bankrisk_dagster import models

DAYS = pd.bdate_range("2021-01-04", periods=500, name="Date")
SHOCKS = np.random.default_rng(3).standard_t(6, (501, 3)) / 100
RETURNS = pd.DataFrame(
    {"A": SHOCKS[1:, 0], "B": SHOCKS[:-1, 0] + SHOCKS[1:, 1], "C": SHOCKS[1:, 2] + SHOCKS[1:, 0]}, DAYS
)

SAVED_AS = {
    "newest first": lambda frame: frame[::-1],
    "shuffled": lambda frame: frame.sample(frac=1, random_state=0),
    "a column of dates": lambda frame: frame[::-1].reset_index(),
    "a column of numbers": lambda frame: frame.reset_index().assign(Date=DAYS.strftime("%Y%m%d").astype(int))[::-1],
    "text, day first": lambda frame: frame.set_axis(DAYS.strftime("%d/%m/%Y")).sort_index(),
    "periods": lambda frame: frame.to_period("D")[::-1],
}


def prices(name):
    return 50 * np.exp(RETURNS[[name]].cumsum())


FIGURES = {
    "connectedness": lambda saved: models.connectedness(saved(RETURNS)).to_others["A"],
    "absorption": lambda saved: models.absorption_ratio(saved(RETURNS)),
    "garch": lambda saved: models.fit_gjr_garch(saved(RETURNS[["A"]])).next_variance,
    "dcc": lambda saved: models.fit_gjr_dcc(saved(RETURNS[["A"]]), RETURNS["C"]).dcc.correlation[-1],
    "covar": lambda saved: models.estimate_covar(saved(RETURNS[["A"]]), RETURNS["C"]).delta_covar,
    "mes": lambda saved: models.historical_mes(RETURNS["A"], saved(RETURNS[["C"]])),
    "merton": lambda saved: models.estimate_merton(saved(prices("A")), 100, 900).asset_volatility,
    "lrmes": lambda saved: models.estimate_lrmes(saved(prices("A")), saved(prices("C"))).lrmes_beta,
}


@pytest.mark.parametrize("saved", SAVED_AS.values(), ids=SAVED_AS)
@pytest.mark.parametrize("figure", FIGURES.values(), ids=FIGURES)
def test_the_order_and_the_place_of_the_dates_change_nothing(figure, saved):
    assert figure(saved) == pytest.approx(figure(lambda frame: frame), rel=1e-9)


def test_dates_that_give_no_one_order_are_refused():
    with pytest.raises(ValueError, match="occurs twice"):
        models.connectedness(pd.concat([RETURNS, RETURNS[:5]]))
    with pytest.raises(ValueError, match="one way"):
        models.absorption_ratio(RETURNS[:9].set_axis([f"0{day}/02/2021" for day in range(1, 10)]))
    with pytest.raises(ValueError, match="dates"):
        models.fit_gjr_garch(DAYS.to_series())
