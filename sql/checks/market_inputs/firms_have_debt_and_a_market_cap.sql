-- Warns: A firm has debt and a market cap on every date from its first balance sheet on.
WITH dated AS (
    SELECT
        ticker, date, status, status_detail,
        min(CASE WHEN debt IS NOT NULL THEN date END) OVER (PARTITION BY ticker) AS first_debt
    FROM market_inputs
)
SELECT ticker AS subject, status || ' ' || when_found(date) || coalesce(': ' || arg_max(status_detail, date), '') AS message
FROM dated
WHERE status <> 'ok' AND (first_debt IS NULL OR date >= first_debt)
GROUP BY ticker, status
