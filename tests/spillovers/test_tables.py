import numpy as np
import pytest

from bankrisk_dagster import models

DAY = "2019-12-31"


@pytest.fixture(scope="module")
def returns(demo):
    prices = demo.query("SELECT ticker, date, return_index FROM prices WHERE date BETWEEN '2017-01-01' AND ?", DAY)
    return prices.pivot(index="date", columns="ticker", values="return_index").pct_change()[-504:]


def test_covar_is_the_librarys_against_the_other_firms(demo, returns):
    rows = demo.query("FROM covar WHERE date = ?", DAY).set_index("ticker")
    weights = rows.market_cap.drop("ATLANTIS").dropna()
    system = (returns[weights.index] * weights).sum(axis=1) / (returns[weights.index].notna() * weights).sum(axis=1)
    expected, row = models.estimate_covar(returns["ATLANTIS"], system).delta_covar, rows.loc["ATLANTIS"]
    assert (row.delta_covar, row.delta_covar_money) == pytest.approx((expected, expected * row.market_cap))
    assert row.historical_mes == pytest.approx(models.historical_mes(returns["ATLANTIS"][-252:], returns["^GSPC"]))


def test_the_network_is_the_librarys_and_its_links_add_up(demo, returns):
    banks = demo.query("FROM spillovers WHERE date = ?", DAY).set_index("ticker")
    assert "METHUSELAH" not in banks.index  # an insurer
    found = models.connectedness(returns[banks.index])
    assert demo.query("FROM connectedness WHERE date = ?", DAY).total.item() == pytest.approx(found.total)
    given = demo.query("FROM spillover_links WHERE date = ?", DAY).groupby("source").share.sum()
    np.testing.assert_allclose(given[banks.index], found.to_others)
    np.testing.assert_allclose(banks.to_others, found.to_others)


def test_real_banks_moved_together_more_in_march_2020(real):
    rows = real.table("connectedness").set_index("date")[["total", "absorption_ratio"]]
    assert (rows.loc["2020-03-31"] > rows.loc["2020-01-31"] + 0.02).all()
    negative = real.query("SELECT caution FROM covar WHERE least(delta_covar, historical_mes) < 0").caution
    assert len(negative) and negative.notna().all()
