-- Layer: marts
SELECT
    basis,
    report_date,
    count(*) AS filers,
    sum(total_assets ORDER BY rssd_id) AS total_assets,
    covered_sum(equity, total_assets, rssd_id) AS equity,
    covered_sum(gross_loans, total_assets, rssd_id) AS gross_loans,
    covered_sum(nonperforming_loans, total_assets, rssd_id) AS nonperforming_loans,
    covered_sum(deposits, total_assets, rssd_id) AS deposits,
    covered_sum(unused_ci_commitments, total_assets, rssd_id) AS unused_ci_commitments,
    covered_sum(unrealized_securities_gain, total_assets, rssd_id) AS unrealized_securities_gain
FROM balance_sheets
ANTI JOIN (SELECT basis, date AS report_date FROM filing_coverage WHERE measure = 'balance_sheets' AND NOT is_complete) AS thin
    USING (basis, report_date)
WHERE is_top_tier
GROUP BY basis, report_date
