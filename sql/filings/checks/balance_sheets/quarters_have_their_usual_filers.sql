-- Warns: No quarter has far fewer filers than its neighbours.
WITH quarters AS (
    SELECT
        basis, report_date, count(*) AS filed,
        -- The smaller neighbour, since a raised filing threshold cuts the count for good.
        least(lag(count(*)) OVER in_time, lead(count(*)) OVER in_time) AS neighbours
    FROM balance_sheets
    WHERE basis <> 'call_group'
    GROUP BY basis, report_date
    WINDOW in_time AS (PARTITION BY basis ORDER BY report_date)
)
SELECT
    basis || ' ' || report_date AS subject,
    'only ' || filed || ' filers against ' || neighbours || ' in a neighbouring quarter; the file may be incomplete' AS message
FROM quarters
WHERE filed < $filings__thin_quarter_ratio * neighbours
