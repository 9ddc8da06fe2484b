-- A few large banks that file early may hold most of the assets, and still leave the quarter thin.
SELECT
    basis, report_date AS date,
    coalesce(2 * sum(total_assets) FILTER (status = 'ok' AND marked_equity IS NOT NULL) > sum(total_assets), false)
        AND report_date NOT IN (SELECT date FROM coverage WHERE measure = 'balance_sheets' AND basis = 'call_bank' AND NOT is_complete)
        AS has_marks
FROM stress_positions
GROUP BY basis, report_date
ORDER BY date DESC, basis
