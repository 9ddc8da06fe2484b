-- Warns: The typical bank's assets do not change a thousandfold from one quarter to the next.
WITH growth AS (
    SELECT report_date, total_assets / lag(total_assets) OVER (PARTITION BY fdic_cert ORDER BY report_date) AS ratio
    FROM fdic_financials
    WHERE total_assets > 0
)
SELECT
    'FDIC ' || report_date AS subject,
    format('assets are {:.3g} times those of the quarter before, so one of the two has another unit than thousands. Set inputs.amount_unit', median(ratio))
        AS message
FROM growth
GROUP BY report_date
HAVING powers_of_thousand(median(ratio), 2) <> 0
