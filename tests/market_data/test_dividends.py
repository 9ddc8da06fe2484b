"""Real closes that yfinance adjusted for the dividends beside them."""

import pandas as pd
import pytest


def test_closes_adjusted_for_listed_dividends_give_the_traded_price(recent):
    jpm = recent.query("SELECT date, traded_price FROM prices WHERE ticker = 'JPM'").set_index("date").traded_price
    assert jpm[pd.to_datetime(["2023-01-03", "2025-06-30"])].tolist() == pytest.approx([135.12, 289.91], abs=5e-4)


def test_a_stock_dividend_that_the_vendor_does_not_list_is_found(recent):
    # Commerce Bancshares closed at 48.70, and paid 5% in stock each December. The file lists those from 2024.
    row = recent.query("FROM market_inputs WHERE ticker = 'CBSH' AND date = '2023-06-30'").iloc[0]
    assert row.market_cap / row.filed_shares == pytest.approx(48.70, abs=0.005)
