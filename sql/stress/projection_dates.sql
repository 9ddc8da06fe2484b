-- Layer: core
WITH latest AS (
    SELECT max(date) AS report_date FROM filing_coverage WHERE is_complete GROUP BY basis
),
path_starts AS (
    SELECT quarter_before(min(date)) AS report_date FROM scenario_paths WHERE NOT is_history GROUP BY scenario
)
SELECT DISTINCT date AS report_date, date IN (SELECT report_date FROM latest) AS is_latest
FROM filing_coverage
WHERE month(date) = 12 OR is_latest OR date IN (SELECT report_date FROM path_starts)
