"""Real closes that yfinance adjusted for the dividends beside them."""

import pandas as pd
import pytest


def test_closes_adjusted_for_listed_dividends_give_the_traded_price(recent):
    jpm = recent.query("SELECT date, traded_price FROM prices WHERE ticker = 'JPM'").set_index("date").traded_price
    assert jpm[pd.to_datetime(["2023-01-03", "2025-06-30"])].tolist() == pytest.approx([135.12, 289.91], abs=5e-4)
