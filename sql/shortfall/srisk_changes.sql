-- Layer: marts
-- Each factor's change is weighted by the mean of the other over both dates, so the parts add up exactly.
WITH dates AS (
    SELECT date, lag(date) OVER (ORDER BY date) AS previous_date FROM (SELECT DISTINCT date FROM srisk) AS distinct_dates
),
firms_now AS (
    SELECT ticker, date, srisk, market_cap, k * debt AS required, (1 - k) * (1 - lrmes) AS retained
    FROM srisk
    WHERE status = 'ok'
)
SELECT
    closing.ticker,
    closing.date,
    opening.date AS previous_date,
    closing.srisk - opening.srisk AS srisk_change,
    closing.required - opening.required AS debt_effect,
    -(closing.retained + opening.retained) / 2 * (closing.market_cap - opening.market_cap) AS equity_effect,
    -(closing.market_cap + opening.market_cap) / 2 * (closing.retained - opening.retained) AS risk_effect
FROM firms_now AS closing
JOIN dates ON dates.date = closing.date
JOIN firms_now AS opening ON opening.ticker = closing.ticker AND opening.date = dates.previous_date
