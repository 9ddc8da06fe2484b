SELECT
    basis, date, count(zone) AS zoned, count(*) FILTER (zone = 'orange') AS orange, count(*) FILTER (zone = 'red') AS red
FROM (SELECT *, report_date AS date FROM balance_sheets) JOIN csi USING (basis, rssd_id, report_date)
SEMI JOIN (FROM coverage WHERE measure = 'csi' AND is_complete) USING (basis, date)
WHERE is_top_tier AND basis <> 'call_bank' AND zone IS NOT NULL
GROUP BY basis, date
ORDER BY basis, date
