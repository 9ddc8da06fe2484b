-- Warns: A firm has debt and a market cap on every date from its first balance sheet on.
WITH dated AS (
    SELECT
        ticker, date, status, status_detail,
        min(CASE WHEN debt IS NOT NULL THEN date END) OVER (PARTITION BY ticker) AS first_debt
    FROM market_inputs
),
-- What most of many firms have lost on a date is the source's fault, and is said once.
lacking AS (
    SELECT
        dated.*,
        count(first_debt) OVER (PARTITION BY date, status) AS alike,
        if(first_debt IS NOT NULL AND alike >= 20 AND 2 * alike > count(*) OVER (PARTITION BY date), 'most firms', ticker) AS subject
    FROM dated
    WHERE first_debt IS NULL OR date >= first_debt
)
SELECT
    subject,
    status || ' ' || when_found(date)
        || coalesce(if(subject = 'most firms', '. For one, ', ': ') || arg_max(status_detail, (date, ticker)), '') AS message
FROM lacking
WHERE status <> 'ok'
GROUP BY subject, status
