-- Caution: The ledger opened at par when the bank's securities were over 1% of its assets from par.
SELECT
    rssd_id, report_date,
    format('the model starts at par on {}, so it misses the gain or loss of that day', ledger_start) AS caution
FROM securities_backtest
WHERE abs(opening_reported_gain) > 0.01 * total_assets
