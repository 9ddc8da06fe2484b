-- Warns: Filings with maturity buckets also give the totals to check them against.
SELECT
    count(DISTINCT rssd_id) || ' banks' AS subject,
    'buckets of ' || replace(portfolio, '_', ' ') || ' are used unchecked ' || when_found(report_date)
    || ': the files lack their total' AS message
FROM maturity_positions
WHERE status = 'ok' AND reported_total IS NULL AND portfolio <> 'deposits'
GROUP BY portfolio
