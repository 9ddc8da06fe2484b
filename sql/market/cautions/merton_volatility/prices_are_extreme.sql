-- Caution: Equity volatility is above 150% a year, or the price was unchanged on over a quarter of the days.
SELECT
    ticker, date,
    CASE
        WHEN equity_volatility > 1.5
            THEN format('equity volatility is {} a year, so a few extreme days drive the estimate', in_percent(equity_volatility))
        WHEN stale_share > 0.25 THEN format('the price was unchanged on {} of the days, so volatility is uncertain', in_percent(stale_share))
    END AS caution
FROM merton_volatility
