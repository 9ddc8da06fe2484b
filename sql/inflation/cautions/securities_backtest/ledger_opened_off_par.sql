-- Caution: The ledger rests on under three years of rates, so it starts from par on a recent date.
SELECT
    rssd_id, report_date,
    format('the model starts at par on {}, for want of earlier rates, so it misses the gain or loss of that day', rates_from) AS caution
FROM securities_backtest
WHERE report_date - rates_from < 3 * 365 AND $inflation__method = 'vintages'
