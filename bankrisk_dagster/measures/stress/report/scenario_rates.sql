SELECT
    scenario, report_date AS date, category, quarter, doubt,
    round(sum(loss_rate) OVER (PARTITION BY scenario, report_date, category ORDER BY quarter), 6) AS loss_so_far
FROM scenario_rates
WHERE quarter <= 9 AND report_date >= (SELECT max(report_date) FROM scenario_rates) - INTERVAL 3 YEAR
ORDER BY scenario, date, category, quarter
