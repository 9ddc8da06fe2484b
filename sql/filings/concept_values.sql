-- Layer: core
WITH members AS (
    SELECT rssd_id, report_date, group_rssd_id, count(*) OVER (PARTITION BY group_rssd_id, report_date) AS group_size
    FROM holders
),
usable AS NOT MATERIALIZED (
    SELECT form, rssd_id, report_date, concept, value
    FROM filing_concepts
    ANTI JOIN (SELECT form, rssd_id, report_date FROM unit_doubts WHERE is_refused) AS refused USING (form, rssd_id, report_date)
    WHERE concept <> 'acquisition_date'
)
SELECT
    CASE form WHEN 'y9c' THEN 'y9c' ELSE 'call_bank' END AS basis,
    rssd_id, report_date, concept,
    value / CASE concept WHEN 'common_shares' THEN 1e6 WHEN 'tier_code' THEN 1 WHEN 'aoci_opt_out' THEN 1 ELSE 1e3 END AS value
FROM usable
UNION ALL
-- Most groups are one bank; passing those through spares a very large aggregation.
SELECT 'call_group', members.group_rssd_id, filed.report_date, filed.concept, filed.value / 1e3
FROM usable AS filed
JOIN members ON members.rssd_id = filed.rssd_id AND members.report_date = filed.report_date
WHERE filed.form = 'call' AND filed.concept <> 'aoci_opt_out' AND members.group_size = 1
UNION ALL
SELECT 'call_group', members.group_rssd_id, filed.report_date, filed.concept, sum(filed.value) / 1e3
FROM usable AS filed
JOIN members ON members.rssd_id = filed.rssd_id AND members.report_date = filed.report_date
WHERE filed.form = 'call' AND filed.concept <> 'aoci_opt_out' AND members.group_size > 1
GROUP BY members.group_rssd_id, filed.report_date, filed.concept, members.group_size
HAVING count(*) = members.group_size
