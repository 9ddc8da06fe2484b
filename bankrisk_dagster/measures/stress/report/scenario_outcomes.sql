-- Each scenario on the last well-covered quarter that it is applied to.
SELECT
    scenario, basis, report_date AS date, count(*) AS banks, count_if(leverage_ratio_min < 0.04) AS banks_below,
    median(loan_loss_rate) AS median_loss_rate, sum(loan_loss::DECIMAL(18, 6)) AS loan_loss
FROM projected_capital SEMI JOIN (SELECT basis, date AS report_date FROM quarters WHERE NOT is_thin) USING (basis, report_date)
WHERE status = 'ok' AND basis <> 'call_group'
GROUP BY scenario, basis, report_date
QUALIFY row_number() OVER (PARTITION BY scenario ORDER BY report_date DESC, basis) = 1
ORDER BY scenario <> 'crisis_2008', scenario
