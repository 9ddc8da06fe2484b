SELECT
    report_date AS date, count(*) AS groups,
    sum(delta_v) / sum(tier1_capital) AS total,
    sum(securities_delta_v) / sum(tier1_capital) AS securities,
    sum(passthroughs_delta_v + other_mbs_delta_v) / sum(tier1_capital) AS mortgage_backed,
    sum(mortgages_delta_v) / sum(tier1_capital) AS mortgages,
    sum(loans_delta_v) / sum(tier1_capital) AS loans,
    sum(time_deposits_delta_v + borrowings_delta_v + deposits_delta_v) / sum(tier1_capital) AS liabilities
FROM inflation_losses
WHERE basis = 'call_group' AND delta_v_to_tier1 IS NOT NULL
    AND report_date IN (SELECT date FROM coverage WHERE measure = 'inflation_losses' AND basis = 'call_group' AND is_complete)
GROUP BY report_date
ORDER BY date
