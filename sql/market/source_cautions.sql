-- Layer: core
WITH price_doubts AS (
    SELECT
        source_caution, min(first_date) AS first_date,
        max(last_date) + if(bool_or(affects = 'returns'), 365.25 * $lrmes__window / $lrmes__days_per_year, 0)::INT AS last_date
    FROM doubtful_prices
    WHERE source_caution IS NOT NULL
    GROUP BY source_caution
),
old_filings AS (
    SELECT date, debt_date
    FROM firm_debts
    WHERE is_current
    GROUP BY date, debt_date
    QUALIFY date - debt_date > 183 AND count(*) >= 20 AND 2 * count(*) > sum(count(*)) OVER (PARTITION BY date)
)
SELECT dates.date, 'prices' AS source, price_doubts.source_caution AS caution, NULL::DATE AS debt_date
FROM (SELECT DISTINCT date FROM firm_dates) AS dates
JOIN price_doubts ON dates.date BETWEEN price_doubts.first_date AND price_doubts.last_date
UNION ALL
SELECT date, 'filings', format('most firms'' debt is from filings of {}, which are over half a year old', debt_date), debt_date
FROM old_filings
