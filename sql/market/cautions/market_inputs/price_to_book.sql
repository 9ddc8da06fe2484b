-- Caution: Market cap is outside 0.2 to 8 times book equity.
SELECT
    ticker, date,
    CASE
        WHEN market_cap < 0.2 * book_equity THEN format(
            'market cap is only {:.2f} times book equity, so the firm is in distress or its cap is understated', market_cap / book_equity
        )
        WHEN book_equity > 0 AND market_cap > 8 * book_equity THEN format(
            'market cap is {:,.0f} times book equity, so its unit or share count may be wrong', market_cap / book_equity
        )
    END AS caution
FROM market_inputs
