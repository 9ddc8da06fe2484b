SELECT report_date AS quarter, risk, measure, basis, date, banks, usual_banks, is_current, cause
FROM watch_coverage
ORDER BY quarter DESC, list_position(['credit', 'run', 'market', 'deterioration', 'concentration'], risk)
