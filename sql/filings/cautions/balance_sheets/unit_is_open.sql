-- Caution: Other filings of the bank are 1,000 times larger or smaller, and neither the FDIC's totals nor a clear majority settles it.
SELECT if(form = 'y9c', 'y9c', 'call_bank') AS basis, rssd_id, report_date, doubt AS caution FROM unit_doubts WHERE NOT is_refused
UNION
SELECT 'call_group', holders.group_rssd_id, report_date, doubt
FROM unit_doubts
JOIN holders USING (rssd_id, report_date)
WHERE form = 'call' AND NOT is_refused
