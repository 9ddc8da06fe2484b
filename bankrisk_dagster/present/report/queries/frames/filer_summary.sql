SELECT
    basis, date,
    count(liquidity_risk) AS liquidity_risk_count,
    quantile_cont(liquidity_risk, 0.25) AS liquidity_risk_p25,
    median(liquidity_risk) AS liquidity_risk_p50,
    quantile_cont(liquidity_risk, 0.75) AS liquidity_risk_p75,
    count(unrealized_gain_to_tier1) AS unrealized_gain_to_tier1_count,
    quantile_cont(unrealized_gain_to_tier1, 0.25) AS unrealized_gain_to_tier1_p25,
    median(unrealized_gain_to_tier1) AS unrealized_gain_to_tier1_p50,
    quantile_cont(unrealized_gain_to_tier1, 0.75) AS unrealized_gain_to_tier1_p75,
    count(zone) AS zoned,
    count(*) FILTER (zone = 'orange') AS orange,
    count(*) FILTER (zone = 'red') AS red
FROM all_filings
WHERE is_top_tier AND basis <> 'call_bank'
GROUP BY basis, date
ORDER BY basis, date
