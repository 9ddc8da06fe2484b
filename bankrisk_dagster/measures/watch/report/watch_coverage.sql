SELECT report_date AS quarter, risk, measure, basis, date, banks, usual_banks, is_current, cause
FROM watch_coverage
WHERE report_date > (SELECT max(report_date) FROM watch_coverage) - INTERVAL 2 YEAR
ORDER BY quarter DESC, list_position(['credit', 'run', 'market', 'deterioration', 'concentration'], risk)
