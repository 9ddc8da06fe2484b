-- Layer: studies
WITH counts AS (
    SELECT last_day(date_trunc('quarter', date) + INTERVAL 2 MONTH) AS report_date, count(*) AS failures
    FROM bank_failures
    GROUP BY 1
)
SELECT
    banks.report_date, coalesce(counts.failures, 0) AS failures, banks.creditworthiness, banks.leverage,
    market.conditions AS lagged_conditions,
    -- A yearly series serves the quarters until its next figure.
    if(banks.report_date - credit.date < 366, credit.credit_to_gdp, NULL) AS credit_to_gdp
FROM csi_system AS banks
ASOF LEFT JOIN credit_series AS credit ON credit.date <= banks.report_date
LEFT JOIN counts ON counts.report_date = banks.report_date
LEFT JOIN system_conditions AS market
    ON market.report_date = last_day(banks.report_date - to_months(3 * $studies__conditions_lag::INT))
-- Outside the span of the list, no entry does not mean no failure.
WHERE banks.report_date BETWEEN (SELECT min(report_date) FROM counts) AND (SELECT max(report_date) FROM counts)
