-- Caution: The figure is the filer's first since the threshold for large time deposits moved in 2017, or it has changed by
--  over half of assets since the filer's last one.
WITH steps AS (
    SELECT
        basis, rssd_id, report_date,
        lag(report_date) OVER in_time AS last_date,
        liquidity_risk - lag(liquidity_risk) OVER in_time AS change
    FROM liquidity_risk
    WHERE liquidity_risk IS NOT NULL
    WINDOW in_time AS (PARTITION BY basis, rssd_id ORDER BY report_date)
)
SELECT
    basis, rssd_id, report_date,
    'not comparable with the figure before, as large time deposits start at $250,000 from 2017 and at $100,000 until then' AS caution
FROM steps
WHERE year(last_date) = 2016 AND year(report_date) >= 2017
UNION ALL
SELECT
    basis, rssd_id, report_date,
    format('it moved by {} of assets since {}, which points to a change of business or a filing error', in_percent(change), last_date)
FROM steps
WHERE abs(change) > 0.5
