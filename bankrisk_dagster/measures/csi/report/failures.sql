SELECT report_date AS date, failures, creditworthiness FROM failure_history WHERE creditworthiness IS NOT NULL ORDER BY date
