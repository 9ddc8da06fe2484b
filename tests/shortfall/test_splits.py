import numpy as np
import pandas as pd
import pytest

from bankrisk_dagster.models.splits import adjust_share_counts

QUARTERS = pd.date_range("2020-03-31", periods=4, freq="QE")
DAYS = pd.bdate_range("2020-01-01", "2021-06-30")


def adjusted(shares, splits=None, equity=(1000, 1010, 1020, 1030), vendor=6, level=12):
    """Adjust the counts of a stock that starts near `level` and splits on the days given.

    `vendor` is the number of decimals in its adjusted closes, or "traded" if it gives traded prices too.
    """
    value = level * np.exp(np.random.default_rng(1).normal(0, 0.01, len(DAYS)).cumsum())
    so_far = pd.Series(splits or {}, dtype=float).rename(pd.Timestamp).reindex(DAYS, fill_value=1).cumprod()
    traded = (value / so_far).round(2)
    price = (traded * so_far / so_far.iloc[-1]).round(6 if vendor == "traded" else vendor)
    prices = pd.DataFrame({"price": price, "traded_price": traded if vendor == "traded" else np.nan})
    return adjust_share_counts(pd.DataFrame({"shares": shares, "common_equity": equity}, QUARTERS, dtype=float), prices)


@pytest.mark.parametrize("vendor", [2, 3, 4, 6, "traded"])
@pytest.mark.parametrize("ratio", [2, 3, 1.5, 10, 0.2])
@pytest.mark.parametrize("day", ["2020-07-01", "2020-08-03", "2020-09-21"])
def test_a_split_between_filings_is_undone(vendor, ratio, day):
    result = adjusted([100, 100, 99 * ratio, 99 * ratio], {day: ratio}, vendor=vendor)
    np.testing.assert_allclose(result.split_factor, [ratio, ratio, 1, 1], rtol=1e-4)


def test_stock_dividends_and_splits_after_the_last_filing_show_in_the_cents():
    result = adjusted([100, 105, 105, 105], {"2020-05-01": 1.05, "2021-03-01": 1.5})
    np.testing.assert_allclose(result.split_factor, [1.575, 1.5, 1.5, 1.5])


def test_shares_that_were_paid_for_are_no_split_even_far_below_book():
    assert (adjusted([100, 100, 200, 200], equity=[1000, 1000, 2100, 2100]).split_factor == 1).all()
    assert (adjusted([100, 100, 400, 400], equity=[1000, 1000, 1550, 1550], level=2).split_factor == 1).all()


def test_a_wrong_unit_is_repaired_and_zero_refused():
    result = adjusted([100, 0.1, 0, 100_000])
    np.testing.assert_allclose(result.shares, [100, 100, np.nan, 100])
    assert (result.split_factor == 1).all()
    assert (result.note != "").tolist() == [False, True, True, True]


def test_a_stray_digit_in_the_last_filing_does_not_rescale_the_history():
    result = adjusted([100, 100, 100, 1000], level=20)
    np.testing.assert_allclose(result.shares * result.split_factor, [100, 100, 100, np.nan])


def test_a_collapsed_stock_keeps_its_count():
    assert adjusted([100] * 4, level=0.2).shares.tolist() == [100] * 4


def test_a_one_quarter_spike_is_refused_and_an_odd_jump_reported():
    assert adjusted([100, 300, 100, 100]).shares.isna().tolist() == [False, True, False, False]
    odd = adjusted([100, 100, 172, 172])
    assert (odd.split_factor == 1).all() and "for no reason" in odd.note.iloc[2]


def test_capital_raised_in_a_loss_quarter_is_no_split_where_the_vendor_shows_none():
    loss = {"shares": [100, 100, 150, 150], "equity": [950, 950, 980, 980]}
    assert (adjusted(**loss, vendor="traded").split_factor == 1).all()
    # A stock dividend proves that this vendor keeps fractions of a cent, so a 3-for-2 split would have shown too.
    np.testing.assert_allclose(adjusted(**loss, splits={"2021-03-01": 1.05}).split_factor, 1.05)


def test_closes_in_half_cents_are_no_split_without_a_share_count_that_confirms_it():
    price = pd.Series(12 + np.arange(len(DAYS)) / 100 + np.resize([0, 0.005, 0], len(DAYS)), DAYS)
    filings = pd.DataFrame({"shares": 100.0, "common_equity": 1000.0}, QUARTERS)
    result = adjust_share_counts(filings, pd.DataFrame({"price": price, "traded_price": np.nan}))
    assert (result.split_factor == 1).all() and result.note.str.endswith("is not applied").all()
    assert adjusted([100] * 4, {"2021-03-01": 3}).note.str.endswith("is read from the cents").all()
