-- Warns: Every usable filing gives the three components.
SELECT
    CASE WHEN count(*) = 1 THEN min(rssd_id)::VARCHAR ELSE count(*) || ' filers' END AS subject,
    basis || ' ' || report_date || ': no liquidity risk, ' || status AS message
FROM liquidity_risk
WHERE basis <> 'call_group' AND (status LIKE '% not reported' OR status = 'a component is negative')
GROUP BY basis, report_date, status
