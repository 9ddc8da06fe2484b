-- Layer: marts
WITH inputs AS (
    SELECT
        firm.ticker, firm.date, firm.rssd_id, firm.name, market_inputs.market_cap, market_inputs.debt,
        coalesce(firm.k, $srisk__k) AS k,
        CASE $srisk__lrmes
            WHEN 'beta' THEN estimate.lrmes_beta
            WHEN 'simulated' THEN estimate.lrmes_simulated
            ELSE estimate.lrmes_mes
        END AS lrmes,
        market_inputs.status AS inputs_status,
        estimate.status AS estimate_status
    FROM firm_dates AS firm
    JOIN market_inputs ON market_inputs.ticker = firm.ticker AND market_inputs.date = firm.date
    LEFT JOIN lrmes AS estimate ON estimate.ticker = firm.ticker AND estimate.date = firm.date
),
shortfalls AS (
    SELECT
        ticker, date, rssd_id, name, market_cap, debt, k, lrmes,
        (1 - lrmes) * market_cap AS stressed_equity,
        k * debt - (1 - k) * (1 - lrmes) * market_cap AS srisk,
        CASE
            WHEN inputs_status <> 'ok' THEN inputs_status
            WHEN lrmes IS NULL THEN 'no LRMES' || coalesce(': ' || nullif(estimate_status, 'ok'), '')
            ELSE 'ok'
        END AS status
    FROM inputs
),
totals AS (
    SELECT date, sum(srisk ORDER BY ticker) AS total FROM shortfalls WHERE srisk > 0 GROUP BY date
)
SELECT
    shortfalls.ticker, shortfalls.date, rssd_id, name, market_cap, debt, lrmes, srisk,
    CASE WHEN srisk > 0 THEN srisk / totals.total WHEN srisk <= 0 THEN 0 END AS srisk_share,
    CASE WHEN srisk IS NOT NULL THEN rank() OVER (PARTITION BY shortfalls.date ORDER BY srisk DESC NULLS LAST) END
        AS srisk_rank,
    stressed_equity / nullif(stressed_equity + debt, 0) AS stressed_market_leverage,
    1 / (1 - (1 - k) * lrmes) AS market_risk_weight,
    lrmes * market_cap AS market_loss,
    k,
    $srisk__lrmes AS lrmes_method,
    status
FROM shortfalls
LEFT JOIN totals ON totals.date = shortfalls.date
