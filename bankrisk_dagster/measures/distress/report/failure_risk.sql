WITH shown AS (
    SELECT fdic_cert, bool_or(has_history) AS has_history FROM all_banks GROUP BY fdic_cert
),
dated AS (
    SELECT risk.*, has_history, report_date = max(report_date) OVER (PARTITION BY fdic_cert) AS is_last
    FROM failure_risk AS risk
    JOIN shown USING (fdic_cert)
    WHERE probability IS NOT NULL
)
SELECT
    fdic_cert, report_date AS date, round(probability, 5) AS probability,
    if(is_last, name, NULL) AS name, if(is_last, drivers, NULL) AS drivers, if(is_last, caution, NULL) AS caution
FROM dated
WHERE is_last OR has_history
ORDER BY fdic_cert, date
