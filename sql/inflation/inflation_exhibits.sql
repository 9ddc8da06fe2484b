-- Layer: studies
SELECT
    report_date,
    splits.split,
    CASE splits.split WHEN 'size' THEN size_class WHEN 'derivatives' THEN derivative_use ELSE 'all' END AS segment,
    count(*) AS holder_count,
    count(delta_v_to_tier1) AS valued_count,
    sum(total_assets ORDER BY rssd_id) AS total_assets,
    weighted_mean(delta_v_to_tier1, total_assets, rssd_id) AS delta_v_to_tier1,
    weighted_mean(securities_to_tier1, total_assets, rssd_id) AS securities_to_tier1,
    weighted_mean(passthroughs_to_tier1, total_assets, rssd_id) AS passthroughs_to_tier1,
    weighted_mean(other_mbs_to_tier1, total_assets, rssd_id) AS other_mbs_to_tier1,
    weighted_mean(mortgages_to_tier1, total_assets, rssd_id) AS mortgages_to_tier1,
    weighted_mean(loans_to_tier1, total_assets, rssd_id) AS loans_to_tier1,
    weighted_mean(time_deposits_to_tier1, total_assets, rssd_id) AS time_deposits_to_tier1,
    weighted_mean(borrowings_to_tier1, total_assets, rssd_id) AS borrowings_to_tier1,
    weighted_mean(deposits_to_tier1, total_assets, rssd_id) AS deposits_to_tier1,
    avg((delta_v_to_tier1 < -$inflation__severe_loss)::INTEGER) AS share_severe,
    quantile_cont(delta_v_to_tier1, 0.1) AS p10_to_tier1,
    quantile_cont(delta_v_to_tier1, 0.25) AS p25_to_tier1,
    quantile_cont(delta_v_to_tier1, 0.5) AS p50_to_tier1,
    quantile_cont(delta_v_to_tier1, 0.75) AS p75_to_tier1,
    quantile_cont(delta_v_to_tier1, 0.9) AS p90_to_tier1,
    weighted_mean(securities_maturity, total_assets, rssd_id) AS securities_maturity,
    weighted_mean(passthroughs_maturity, total_assets, rssd_id) AS passthroughs_maturity,
    weighted_mean(other_mbs_maturity, total_assets, rssd_id) AS other_mbs_maturity,
    weighted_mean(mortgages_maturity, total_assets, rssd_id) AS mortgages_maturity,
    weighted_mean(loans_maturity, total_assets, rssd_id) AS loans_maturity,
    weighted_mean(time_deposits_maturity, total_assets, rssd_id) AS time_deposits_maturity,
    weighted_mean(borrowings_maturity, total_assets, rssd_id) AS borrowings_maturity,
    weighted_mean(deposits_maturity, total_assets, rssd_id) AS deposits_maturity,
    weighted_mean(maturity_gap, total_assets, rssd_id) AS maturity_gap,
    median(maturity_gap) AS median_maturity_gap
FROM inflation_sample
CROSS JOIN (VALUES ('all'), ('size'), ('derivatives')) AS splits(split)
WHERE report_date NOT IN (SELECT date FROM filing_coverage WHERE measure = 'balance_sheets' AND basis = 'call_bank' AND NOT is_complete)
GROUP BY report_date, splits.split, segment
