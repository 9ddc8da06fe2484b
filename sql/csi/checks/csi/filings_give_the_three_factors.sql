-- Warns: Every usable filing gives equity and plausible bad loans.
SELECT
    CASE WHEN count(*) = 1 THEN min(rssd_id)::VARCHAR ELSE count(*) || ' filers' END AS subject,
    basis || ' ' || report_date || ': no CSI, ' || status AS message
FROM csi
WHERE basis <> 'call_group' AND (status LIKE '% not reported' OR status LIKE 'bad loans%')
GROUP BY basis, report_date, status
