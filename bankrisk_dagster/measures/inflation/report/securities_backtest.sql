SELECT
    report_date AS date, count(*) AS banks, sum(modelled_gain) AS modelled, sum(reported_gain) AS reported,
    sum(reported_gain - opening_reported_gain) AS reported_since_opening,
    -- A ledger that reopens after a gap starts again from zero.
    mode(ledger_start) AS stretch
FROM securities_backtest
WHERE modelled_gain + reported_gain + opening_reported_gain IS NOT NULL
GROUP BY report_date
ORDER BY date
