-- Warns: Each filing is in thousands of dollars, as its neighbours in time and the FDIC's totals show.
SELECT
    source_file AS subject,
    format(
        '{:,} filings {} are not used, as their unit seems not to be thousands of dollars. For RSSD {}, {}. To state the unit, set inputs.amount_unit = {{"{}" = "ones"}} (or "millions")',
        count(*), when_found(report_date), min(rssd_id), arg_min(doubt, (rssd_id, report_date)), split_part(source_file, '!', 1)
    ) AS message
FROM unit_doubts
WHERE is_refused
GROUP BY source_file
