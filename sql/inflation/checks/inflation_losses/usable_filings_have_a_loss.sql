-- Warns: Every usable Call Report has its buckets, a yield curve and positive Tier 1 capital.
SELECT
    CASE WHEN count(DISTINCT rssd_id) = 1 THEN min(rssd_id)::VARCHAR ELSE count(DISTINCT rssd_id) || ' banks' END AS subject,
    'no inflation loss over Tier 1 capital ' || when_found(report_date) || ': ' || status AS message
FROM inflation_losses
WHERE basis = 'call_bank' AND (status LIKE '% not reported' OR status LIKE 'Tier 1 %' OR status = 'no yield curve')
GROUP BY status
