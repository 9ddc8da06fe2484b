-- Warns: No plain balance sheet repeats the one before it exactly.
WITH sheets AS (
    SELECT
        ticker, report_date,
        coalesce(total_liabilities, total_assets - equity) AS liabilities,
        lag(liabilities) OVER (PARTITION BY ticker ORDER BY report_date) AS before
    FROM given_balance_sheets
)
SELECT
    ticker AS subject,
    'liabilities repeat those of the report before ' || when_found(report_date) || '; debt may be stale there' AS message
FROM sheets
WHERE liabilities = before
GROUP BY ticker
