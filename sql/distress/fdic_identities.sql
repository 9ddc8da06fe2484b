-- Layer: core
-- A certificate can pass to another RSSD id in a merger, so the quarter's own Call Report comes first.
WITH calls AS (
    SELECT fdic_cert, report_date, max(rssd_id) AS rssd_id FROM filers WHERE form = 'call' GROUP BY fdic_cert, report_date
),
-- While its last owner still filed under another certificate, the totals are of the bank that had it before.
takeovers AS (
    SELECT bank.fdic_cert, max(other.report_date) AS not_yet_on
    FROM insured_banks AS bank
    JOIN calls AS other ON other.rssd_id = bank.rssd_id AND other.fdic_cert <> bank.fdic_cert AND other.fdic_cert > 0
    JOIN (SELECT fdic_cert, rssd_id, min(report_date) AS since FROM calls GROUP BY fdic_cert, rssd_id) AS own
        ON own.fdic_cert = bank.fdic_cert AND own.rssd_id = bank.rssd_id AND other.report_date < own.since
    GROUP BY bank.fdic_cert
),
earlier_owners AS (
    SELECT calls.fdic_cert, arg_max(calls.rssd_id, calls.report_date) AS rssd_id
    FROM calls JOIN insured_banks AS bank ON bank.fdic_cert = calls.fdic_cert AND bank.rssd_id <> calls.rssd_id
    GROUP BY calls.fdic_cert
)
SELECT
    fdic.fdic_cert, fdic.report_date,
    CASE WHEN fdic.name IS NULL THEN bank.name END AS name,
    CASE WHEN fdic.rssd_id IS NULL THEN coalesce(calls.rssd_id, if(fdic.report_date <= takeover.not_yet_on, earlier.rssd_id, bank.rssd_id)) END AS rssd_id
FROM fdic_financials AS fdic
JOIN insured_banks AS bank ON bank.fdic_cert = fdic.fdic_cert
LEFT JOIN calls ON calls.fdic_cert = fdic.fdic_cert AND calls.report_date = fdic.report_date
LEFT JOIN takeovers AS takeover ON takeover.fdic_cert = fdic.fdic_cert
LEFT JOIN earlier_owners AS earlier ON earlier.fdic_cert = fdic.fdic_cert
WHERE fdic.name IS NULL OR fdic.rssd_id IS NULL
