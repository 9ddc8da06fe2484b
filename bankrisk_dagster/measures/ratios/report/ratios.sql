-- Each bank's last well-covered quarter. A holder's own filing comes before its banks' sum.
WITH chosen AS (
    SELECT bank, arg_max((basis, report_date), (report_date, basis <> 'call_group')) AS own
    FROM ratio_percentiles
    WHERE bank IN (SELECT coalesce(rssd_id::VARCHAR, id) FROM all_banks)
    GROUP BY bank
)
SELECT
    bank, basis, report_date AS date, source, peers, caution,
    round(leverage_ratio, 4) AS leverage_ratio, leverage_ratio_percentile,
    round(cet1_ratio, 4) AS cet1_ratio, cet1_ratio_percentile,
    round(noncurrent_ratio, 4) AS noncurrent_ratio, noncurrent_ratio_percentile,
    round(net_chargeoff_ratio, 4) AS net_chargeoff_ratio, net_chargeoff_ratio_percentile,
    round(allowance_to_loans, 4) AS allowance_to_loans, allowance_to_loans_percentile,
    round(roa, 4) AS roa, roa_percentile,
    round(roe, 4) AS roe, roe_percentile,
    round(net_interest_margin, 4) AS net_interest_margin, net_interest_margin_percentile,
    round(efficiency_ratio, 4) AS efficiency_ratio, efficiency_ratio_percentile,
    round(loans_to_deposits, 4) AS loans_to_deposits, loans_to_deposits_percentile,
    round(brokered_deposit_share, 4) AS brokered_deposit_share, brokered_deposit_share_percentile,
    round(construction_to_capital, 4) AS construction_to_capital, construction_to_capital_percentile,
    round(cre_to_capital, 4) AS cre_to_capital, cre_to_capital_percentile,
    round(asset_growth, 4) AS asset_growth, asset_growth_percentile
FROM (SELECT bank, own[1] AS basis, own[2] AS report_date FROM chosen) AS latest
JOIN bank_ratios USING (basis, bank, report_date)
JOIN ratio_percentiles USING (basis, bank, report_date)
ORDER BY bank
