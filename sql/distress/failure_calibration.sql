-- Layer: studies
SELECT
    from_probability,
    sum(banks) AS banks,
    sum(expected_failures::DECIMAL(18, 12))::DOUBLE AS expected_failures,
    sum(failures) AS failures
FROM failure_calibration_by_year
GROUP BY from_probability
