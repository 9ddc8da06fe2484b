import math
import shutil

import numpy as np
import pandas as pd
import pytest

from bankrisk_dagster import models

TABLES = ["lrmes", "merton_volatility"]


def assert_identical(found, expected):
    assert len(expected) and (expected["status"] == "ok").any()
    found, expected = (rows.reset_index(drop=True).astype({"caution": "string"}) for rows in (found, expected))
    pd.testing.assert_frame_equal(found, expected, check_exact=True)


def test_the_tables_hold_what_the_library_gives(market_project, folder):
    project, date, prices = market_project(), pd.Timestamp("2016-05-31"), folder.prices
    lrmes, merton = (project.table(name).set_index(["ticker", "date"]).loc["BBB", date] for name in TABLES)
    estimate = models.estimate_lrmes(prices["BBB"], prices["^GSPC"], date, **project.settings["lrmes"])
    for name in ("beta", "lrmes_beta", "lrmes_simulated", "lrmes_simulated_se", "lrmes_mes", "crisis_probability"):
        assert lrmes[name] == getattr(estimate, name)
    fit = estimate.fit
    assert (lrmes.firm_gamma, lrmes.market_beta, lrmes.dcc_a) == (fit.firm.gamma, fit.market.beta, fit.dcc.a)
    assert lrmes.beta == pytest.approx(lrmes.correlation * lrmes.firm_volatility / lrmes.market_volatility)

    assert merton.rate == pytest.approx(2 * math.log(1 + 0.0225 / 2))
    assets = models.estimate_merton(prices["BBB"], 20 * prices["BBB"][date], 10_000, merton.rate, date)
    assert merton.asset_volatility == pytest.approx(assets.asset_volatility, rel=1e-9)
    assert merton.distance_to_default == pytest.approx(assets.distance_to_default, rel=1e-9)


def test_cores_firm_list_and_frequency_change_no_figure(market_project):
    whole = market_project(compute={"workers": 1})
    weekly = market_project({"frequency": "weekly", "tickers": ["CCC"]}, compute={"workers": 3})
    threaded = market_project(compute={"workers": 4})
    for name in TABLES:
        expected, found = whole.table(name), weekly.table(name)
        assert_identical(threaded.table(name), expected)
        shared = expected[(expected["ticker"] == "CCC") & expected["date"].isin(found["date"])]
        assert len(shared) == 2
        assert_identical(found[found["date"].isin(shared["date"])], shared)


def test_cutting_off_later_data_leaves_earlier_rows_unchanged(market_project, folder):
    prices = folder.prices
    prices.loc["2016-04-25":"2016-05-06", "AAA"] = np.nan
    prices.loc["2016-04-11":"2016-06-15", "BBB"] = prices.loc["2016-04-08", "BBB"]
    folder.write(prices)
    project = market_project()
    whole = [project.table(name) for name in TABLES]
    folder.write(prices[:"2016-05-31"])
    project = market_project()
    for name, expected in zip(TABLES, whole, strict=True):
        assert_identical(project.table(name), expected[expected["date"] <= "2016-05-31"])


def test_a_vendor_rescaling_its_history_changes_only_the_rounding(market_project, folder):
    expected = market_project().table("lrmes")
    folder.write((folder.prices * 0.9871).round(6))
    found = market_project().table("lrmes")
    for name in ("lrmes_beta", "lrmes_mes", "lrmes_simulated"):
        assert found[name].tolist() == pytest.approx(expected[name].tolist(), abs=1e-4)


def test_one_firms_trouble_gives_it_a_reason_and_an_issue_and_spares_the_rest(market_project, folder):
    prices = folder.prices
    prices.loc[:"2016-02-01", "BBB"] = np.nan
    prices["CCC"] = 12.5
    folder.write(prices)
    project = market_project()
    for name, fewest in zip(TABLES, (250, 126), strict=True):
        rows = project.table(name)
        reasons = {"BBB": f"fewer than {fewest} daily returns", "CCC": "price unchanged for over 20 days"}
        assert set(zip(rows["ticker"], rows["status"], strict=True)) == {("AAA", "ok"), *reasons.items()}
        assert (rows.iloc[:, 2].notna() == (rows["status"] == "ok")).all()
        issues = project.issues(name).query("step == @name")
        assert dict(zip(issues["subject"], issues["message"], strict=True)) == {
            ticker: f"{reason} on 5 dates from 2016-03-31 to 2016-07-13" for ticker, reason in reasons.items()
        }


def test_each_firm_is_measured_against_its_own_index(market_project, folder, invented_prices):
    prices = folder.prices.assign(EURO=invented_prices(400, seed=2)["^GSPC"][:"2016-05-10"])
    folder.write(prices)
    (folder.path / "firms.csv").write_text("ticker,name,market_index\nAAA,A,\nBBB,B,EURO\nCCC,C,ABSENT\n")
    project = market_project()
    rows = project.table("lrmes").set_index(["ticker", "date"])
    expected = models.estimate_lrmes(prices["BBB"], prices["EURO"], "2016-04-29", **project.settings["lrmes"])
    assert rows.loc[("BBB", "2016-04-29"), "lrmes_simulated"] == expected.lrmes_simulated
    assert rows.loc["BBB", "status"].tolist() == ["ok"] * 2 + ["no current price for the index EURO"] * 3
    assert set(rows.loc["CCC", "status"]) == {"no current price for the index ABSENT"}
    assert set(project.table("merton_volatility")["status"]) == {"ok"}


def test_a_late_price_takes_both_volatilities_from_its_own_day(market_project, folder):
    folder.prices.loc["2016-05-27":"2016-05-31", "AAA"] = np.nan
    folder.write(folder.prices)
    project = market_project()
    row = project.table("lrmes").set_index(["ticker", "date"]).loc["AAA", "2016-05-31"]
    market = models.fit_gjr_garch(np.log(folder.prices["^GSPC"][:"2016-05-31"]).diff().dropna())
    assert row.price_date == pd.Timestamp("2016-05-26")
    assert row.market_volatility == pytest.approx(math.sqrt(252 * market.variance[-4]))


def test_without_rates_only_discounted_debt_needs_a_stated_one(market_project, folder):
    shutil.rmtree(folder.path / "rates")
    assert set(market_project().table("merton_volatility")["status"]) == {"ok"}
    project = market_project(merton={"discount_debt": True})
    assert set(project.table("merton_volatility")["status"]) == {"no current Treasury rate"}
    assert project.issues("merton_volatility")["message"].str.contains("merton.fallback_rate").sum() == 1
    project.settings["merton"]["fallback_rate"] = 0.01
    rows = project.table("merton_volatility")
    assert set(zip(rows["status"], rows["rate"], strict=True)) == {("ok", 0.01)}


def test_an_old_rate_is_not_used(market_project, folder):
    (folder.path / "rates" / "DGS1.csv").write_text("observation_date,DGS1\n2016-04-01,2.25\n")
    rows = market_project(merton={"discount_debt": True}).table("merton_volatility")
    assert set(rows["date"][rows["status"] == "ok"]) == {pd.Timestamp("2016-04-29")}


def test_a_folder_without_prices_gives_empty_tables(market_project, folder):
    shutil.rmtree(folder.path / "prices")
    project = market_project()
    assert [len(project.table(name)) for name in TABLES] == [0, 0]


def test_a_misprinted_price_reaches_every_figure_built_on_it_and_no_other(market_project, folder):
    folder.prices.loc["2016-05-10", "AAA"] *= 5
    folder.write(folder.prices)
    project = market_project()
    for name in ("lrmes", "merton_volatility", "srisk", "cash_requirement", "srisk_c"):
        rows = project.table(name)
        marked = rows.caution.astype("string").fillna("").str.contains("the price of AAA on 2016-05-10")
        assert marked.tolist() == ((rows.ticker == "AAA") & (rows.date > "2016-05-10")).tolist(), name
