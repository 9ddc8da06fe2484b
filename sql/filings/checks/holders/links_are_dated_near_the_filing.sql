-- Warns: Holders come from a source dated within a year of the filing.
SELECT
    'call_group ' || report_date AS subject,
    count(*) || ' banks take their holder from a file dated up to ' || round(max(abs(link_date - report_date)) / 365.25, 1)
        || ' years away, so a bank bought in between is summed to the wrong group' AS message
FROM holders
WHERE abs(link_date - report_date) > 366
GROUP BY report_date
