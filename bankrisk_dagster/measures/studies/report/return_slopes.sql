SELECT fit.*, windows.start_date, windows.end_date
FROM regression_results AS fit
JOIN study_windows AS windows ON windows.study = fit.study AND windows.purpose = 'regression'
WHERE model = 'baseline' AND term = 'liquidity_risk'
ORDER BY start_date, end_date DESC
