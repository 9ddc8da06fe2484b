SELECT report_date AS date, total_assets
FROM watch_overflow
WHERE report_date > (SELECT max(report_date) FROM watch_coverage) - INTERVAL 2 YEAR
ORDER BY ALL
