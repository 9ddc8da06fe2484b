-- Layer: studies
SELECT
    year(report_date) AS year,
    CASE WHEN probability < 0.001 THEN 0 WHEN probability < 0.01 THEN 0.001 WHEN probability < 0.1 THEN 0.01 WHEN probability < 0.5 THEN 0.1 ELSE 0.5 END
        AS from_probability,
    count(*) AS banks,
    sum(probability::DECIMAL(18, 12))::DOUBLE AS expected_failures,
    countif(failed) AS failures
FROM failure_risk
WHERE month(report_date) = 12 AND probability IS NOT NULL AND failed IS NOT NULL
GROUP BY year, from_probability
