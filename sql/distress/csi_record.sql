-- Layer: studies
WITH outcomes AS (
    SELECT
        risk.zone, horizon.years,
        failed_within(horizon.years, risk.report_date + $filings__known_after_days::INT, failures.date, span.listed_from, span.listed_to) AS failed
    FROM failure_risk AS risk
    LEFT JOIN (SELECT fdic_cert, max(date) AS date FROM bank_failures GROUP BY fdic_cert) AS failures ON failures.fdic_cert = risk.fdic_cert
    CROSS JOIN failure_span AS span
    CROSS JOIN (VALUES (1), (2), (3)) AS horizon(years)
    WHERE month(risk.report_date) = 12 AND risk.zone IS NOT NULL
)
SELECT zone, years, count(failed) AS banks, countif(failed) AS failures, failures / banks AS failure_rate
FROM outcomes
WHERE failed IS NOT NULL
GROUP BY zone, years
