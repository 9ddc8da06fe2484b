-- Layer: core
SELECT
    report_date,
    sum(conditions * asset_value ORDER BY ticker) / sum(asset_value ORDER BY ticker) AS conditions,
    count(*) AS listed_firms
FROM quarter_conditions
WHERE is_bank AND date NOT IN (SELECT date FROM volatility_coverage WHERE NOT is_complete)
GROUP BY report_date
