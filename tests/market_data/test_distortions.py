"""Each distortion of clean prices must leave the figures as they were, or put a caution on them."""

import warnings

import numpy as np
import pandas as pd
import pytest

from bankrisk_dagster import models

NUMBERS = ["market_cap", "lrmes", "srisk", "asset_volatility"]
RATIOS = [2, 3, 1.5, 4, 0.2, 0.1]


def before(series, row, factor):
    return series * np.where(np.arange(len(series)) < row, factor, 1)


def marks(series, row, ratio, otherwise=0.0):
    return np.where(np.arange(len(series)) == row, ratio, otherwise)


def split_not_applied(close, row, ratio):
    wrong = before(close, row, ratio)
    return pd.DataFrame({"Close": wrong, "Adj Close": wrong, "Stock Splits": marks(close, row, ratio)})


def split_applied_twice(close, row, ratio):
    wrong = before(close, row, 1 / ratio)
    return pd.DataFrame({"Close": wrong, "Adj Close": wrong, "Stock Splits": marks(close, row, ratio)})


def split_a_day_before_its_mark(close, row, ratio):
    traded = before(close, row, ratio)
    return pd.DataFrame({"close": traded, "adjClose": close, "splitFactor": marks(close, row + 1, ratio, 1)})


def traded_beside_adjusted(close, row, ratio):
    return pd.DataFrame({"Close": before(close, row, ratio), "Adjusted_close": close})


def crsp_without_factors(close, row, ratio):
    return pd.DataFrame({"PRC": before(close, row, ratio), "RET": close.pct_change()})


def one_day_in_cents(close, row, ratio):
    return close * marks(close, row, 100 if ratio > 1 else 0.01, 1)


def a_month_in_cents(close, row, ratio):
    return before(before(close, row + 20, 100), row, 0.01)


def last_close_in_cents(close, row, ratio):
    return pd.DataFrame({"Close": close * marks(close, len(close) - 1, 100, 1), "Adj Close": close})


def stamped_in_utc(close, row, ratio):
    return close.tz_localize("Europe/London" if ratio > 2 else "Europe/Berlin").tz_convert("UTC")


def every_day_filled(close, row, ratio):
    return close.asfreq("D").ffill()


def holidays_filled(close, row, ratio):
    return close.asfreq("B").ffill()


def unmarked_split(close, row, ratio):
    return before(close, row, ratio)


def misprint(close, row, ratio):
    return close * marks(close, row, 3.3, 1)


def last_day_in_cents(close, row, ratio):
    return close * marks(close, len(close) - 1, 100, 1)


def a_trading_day_late(close, row, ratio):
    return close.shift().dropna()


REPAIRED = [
    *(split_not_applied, split_applied_twice, split_a_day_before_its_mark, traded_beside_adjusted),
    *(crsp_without_factors, one_day_in_cents, a_month_in_cents, last_close_in_cents, stamped_in_utc),
    *(every_day_filled, holidays_filled),
]
CAUTIONED = [unmarked_split, misprint, last_day_in_cents, a_trading_day_late]


@pytest.mark.parametrize("seed", range(3))
def test_figures_equal_the_clean_ones_or_carry_a_caution(market, seed):
    random = np.random.default_rng(seed)
    close, index = market.paths(seed)
    files = {"prices/CLEAN.csv": close, "prices/sp500.csv": index}
    for at, distort in enumerate([*REPAIRED, *CAUTIONED] * 3):
        # In the Merton window, and before the filing whose share count is used.
        row, ratio = random.integers(170, 310), random.choice(RATIOS)
        files[f"prices/{distort.__name__.upper()}/B{at}.csv"] = distort(close, row, ratio)
    tickers = [name.rpartition("/")[2].removesuffix(".csv") for name in files if "sp500" not in name]
    header, line = market.filing.splitlines()
    files["y9c/bank.csv"] = "\n".join(
        [header, *(line.replace("90000001", str(9000 + at)) for at in range(len(tickers)))]
    )
    files["firms.csv"] = pd.Series(range(9000, 9000 + len(tickers)), pd.Index(tickers, name="ticker"), name="rssd_id")
    project = market.folder(files)
    figures, issues = market.figures(project), project.issues("doubtful_prices")
    clean = figures.loc["CLEAN"]
    assert (
        clean.status == "ok" and clean[["caution", "merton_caution"]].isna().all() and "CLEAN" not in {*issues.subject}
    )
    for at, distort in enumerate([*REPAIRED, *CAUTIONED] * 3):
        found, logged = figures.loc[f"B{at}"], issues.message[issues.subject == f"B{at}"]
        assert len(logged), distort.__name__
        if distort in REPAIRED:
            assert found[NUMBERS].tolist() == pytest.approx(clean[NUMBERS].tolist(), rel=1e-5), distort.__name__
            assert logged.str.startswith("repaired").all()
        else:
            assert f"B{at}" in found.caution and f"B{at}" in found.merton_caution, distort.__name__


def test_an_index_that_fills_holidays_gives_the_same_figures(market):
    filled = pd.DataFrame({"SP500": market.index, "BANK": market.bank}).asfreq("B").ffill()
    wide = market.figures(market.folder({"prices/sp500.csv": None, "prices/all.csv": filled}))
    pd.testing.assert_frame_equal(wide, market.figures(market.folder({"prices/BANK.csv": market.bank})))


@pytest.mark.parametrize("moves", [[0.396, 0.37], [0.623, 0.89, 1.05, 0.89, 0.78], [0.55, 0.93, 0.58, 0.86, 0.058]])
def test_a_crash_is_left_alone(market, moves):
    """The daily moves are of the size of those of SVB in 2023, NYCB in 2024 and Lehman in 2008."""
    crashed = market.bank.copy()
    crashed.iloc[-len(moves) :] = (crashed.iloc[-len(moves) - 1] * np.cumprod(moves)).round(2)
    project = market.folder({"prices/BANK.csv": crashed})
    assert project.query("FROM prices WHERE ticker = 'BANK' ORDER BY date").price.tolist() == crashed.tolist()
    assert project.table("doubtful_prices").empty


def test_closes_that_hide_dividends_give_no_market_cap_or_a_caution(market):
    adjusted = before(market.bank, 200, 0.9871) * 0.8137
    flat = pd.DataFrame({"Close": adjusted, "High": adjusted, "Low": adjusted, "Open": adjusted, "Volume": 900})
    project = market.folder({"prices/BANK.csv": flat})
    assert market.figures(project).status["BANK"] == "no market cap"
    assert "auto_adjust=False" in market.messages(project, "prices")
    assert "adjusted for dividends" in market.figures(market.folder({"prices/BANK.csv": adjusted})).caution["BANK"]


@pytest.mark.parametrize("ratio", [2, 5, 10])
def test_a_reverse_split_after_the_last_filing_shows_in_the_cents(market, ratio):
    project = market.folder({"prices/BANK.csv": pd.DataFrame({"Close": market.bank, "Adj Close": market.bank}) * ratio})
    found = market.figures(project).loc["BANK"]
    assert found.market_cap == pytest.approx(120 * market.bank.iloc[-1]) and "reverse split" in found.caution


@pytest.mark.parametrize("distort", [one_day_in_cents, stamped_in_utc, holidays_filled])
def test_the_library_makes_the_same_repairs(market, distort):
    clean = models.estimate_lrmes(market.bank, market.index)
    with warnings.catch_warnings(record=True, action="always") as caught:
        found = models.estimate_lrmes(distort(market.bank, 300, 2), market.index)
    assert found.beta == pytest.approx(clean.beta) and found.caution is clean.caution is None
    assert [warning.category for warning in caught] == [models.PriceWarning] * (distort is not holidays_filled)


def test_the_library_cautions_what_it_cannot_repair(market):
    split = unmarked_split(market.bank, 300, 2)
    with pytest.warns(models.PriceWarning, match="looks like a split"):
        assert "split" in models.estimate_merton(split, 5000, 50000).caution
        assert "split" in models.estimate_lrmes(split, market.index).caution


def test_the_library_takes_frames_and_time_zones(market):
    bank, index = market.bank.tz_localize("America/New_York").to_frame(), market.index.to_frame()
    assert models.estimate_lrmes(bank, index).beta == models.estimate_lrmes(market.bank, market.index).beta
    day = pd.Timestamp("2023-12-01", tz="UTC")
    assert models.estimate_merton(bank, 1, 9, date=day) == models.estimate_merton(market.bank, 1, 9, date="2023-12-01")
    with pytest.raises(ValueError, match="one column"):
        models.estimate_merton(bank.assign(other=1), 1, 9)


def test_the_library_refuses_a_date_long_after_the_last_price(market):
    with pytest.raises(models.NotEstimable, match="no price in the last"):
        models.estimate_merton(market.bank, 5000, 50000, date="2024-06-28")
    with pytest.raises(models.NotEstimable, match="no price in the last"):
        models.estimate_lrmes(market.bank, market.index, date="2024-06-28")


def test_real_prices_are_altered_only_where_the_vendor_erred(real):
    issues = real.issues("doubtful_prices")
    # In each of these, Yahoo's adjusted close rises by over a quarter on a day when the close hardly moves.
    assert {*issues.subject[issues.message.str.startswith("repaired")]} == {"MPB", "PGC", "TMP"}
    doubted = {*real.table("doubtful_prices").ticker}
    assert len(doubted) < 6 and doubted.isdisjoint({"LEH", "SIVB", "NYCB", "FRC", "SBNY", "AIG", "C"})


def test_a_doubt_about_most_firms_prices_is_said_once(market):
    tickers = [f"BANK{number}" for number in range(20)]
    adjusted = market.bank * np.linspace(0.9, 0.97, len(market.bank))
    filings = [market.filing.splitlines()[1].replace("90000001", str(90000001 + at)) for at in range(len(tickers))]
    built = market.folder(
        {
            **{f"prices/{ticker}.csv": adjusted for ticker in tickers},
            "y9c/bank.csv": "\n".join([market.filing.splitlines()[0], *filings]),
            "firms.csv": "ticker,rssd_id\n" + "".join(f"{name},{90000001 + at}\n" for at, name in enumerate(tickers)),
        }
    )
    rows = market.figures(built)
    assert rows.srisk.count() == 20 and rows.caution.isna().all()
    assert "most firms' closes are not whole cents" in built.table("srisk_system").caution.item()
    assert market.messages(built, "source_cautions").count("whole cents") == 1
