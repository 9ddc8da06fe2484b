SELECT report_date AS date, claim_class, banks, modelled_gain AS modelled, reported_gain AS reported
FROM securities_backtest_by_class
ORDER BY claim_class, date
