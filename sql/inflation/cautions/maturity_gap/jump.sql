-- Caution: The gap moved by over three years since the filer's last one, or by over ten if that is more than a year back.
SELECT
    basis, rssd_id, report_date,
    format(
        'it moved by {:+.1f} years since {}, which points to a change of business or misfiled buckets',
        maturity_gap - lag(maturity_gap) OVER in_time, lag(report_date) OVER in_time
    ) AS caution
FROM maturity_gap
WHERE maturity_gap IS NOT NULL
WINDOW in_time AS (PARTITION BY basis, rssd_id ORDER BY report_date)
QUALIFY abs(maturity_gap - lag(maturity_gap) OVER in_time) > CASE WHEN report_date - lag(report_date) OVER in_time < 370 THEN 3 ELSE 10 END
