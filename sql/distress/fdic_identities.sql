-- Layer: core
-- A certificate can pass to another RSSD id in a merger, so the quarter's own Call Report comes first.
WITH calls AS (
    SELECT fdic_cert, report_date, max(rssd_id) AS rssd_id FROM filers WHERE form = 'call' GROUP BY fdic_cert, report_date
)
SELECT
    fdic.fdic_cert, fdic.report_date,
    CASE WHEN fdic.name IS NULL THEN bank.name END AS name,
    CASE WHEN fdic.rssd_id IS NULL THEN coalesce(calls.rssd_id, bank.rssd_id) END AS rssd_id
FROM fdic_financials AS fdic
JOIN insured_banks AS bank ON bank.fdic_cert = fdic.fdic_cert
LEFT JOIN calls ON calls.fdic_cert = fdic.fdic_cert AND calls.report_date = fdic.report_date
WHERE fdic.name IS NULL OR fdic.rssd_id IS NULL
