SELECT DISTINCT scenario, report_date AS date FROM scenario_rates ORDER BY ALL
