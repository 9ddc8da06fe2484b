-- Blocks: A group's loss is the sum of its banks'.
SELECT whole.rssd_id, whole.report_date, whole.claim_class, whole.delta_v, sum(part.delta_v) AS of_banks
FROM class_exposures AS whole
JOIN holders ON holders.group_rssd_id = whole.rssd_id AND holders.report_date = whole.report_date
LEFT JOIN class_exposures AS part
    ON part.basis = 'call_bank' AND part.rssd_id = holders.rssd_id AND part.report_date = whole.report_date
    AND part.claim_class = whole.claim_class
WHERE whole.basis = 'call_group' AND whole.delta_v IS NOT NULL
GROUP BY whole.rssd_id, whole.report_date, whole.claim_class, whole.delta_v
HAVING count(part.delta_v) < count(*) OR abs(whole.delta_v - of_banks) > 1e-6
