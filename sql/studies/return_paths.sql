-- Layer: studies
WITH windows AS (
    SELECT study, start_date, end_date FROM study_windows WHERE purpose = 'regression'
),
banks AS (
    SELECT study, ticker, liquidity_risk > median(liquidity_risk) OVER (PARTITION BY study) AS is_high
    FROM return_samples
    WHERE status = 'ok' AND liquidity_risk IS NOT NULL
),
levels AS (
    SELECT 'bank' AS kind, ticker AS stock, date, return_index AS level, NULL AS has_credit_line FROM prices
    WHERE date BETWEEN (SELECT min(start_date) - 10 FROM windows) AND (SELECT max(end_date) FROM windows)
    UNION ALL
    SELECT 'borrower', borrower, date, price, has_credit_line FROM borrower_prices
),
candidates AS (
    SELECT study, 'bank' AS kind, ticker AS stock, unnest(['all banks', if(is_high, 'high', 'low') || ' liquidity risk']) AS portfolio FROM banks
    UNION ALL
    SELECT DISTINCT study, 'bank', upper($market__index), 'market' FROM banks
    UNION ALL
    SELECT study, 'borrower', borrower, NULL FROM windows CROSS JOIN (SELECT DISTINCT borrower FROM borrower_prices) AS borrowers
),
-- A borrower is sorted by whether it had a line before the window.
members AS (
    SELECT
        candidates.study, candidates.kind, candidates.stock, opening.level AS opening,
        coalesce(candidates.portfolio, if(opening.has_credit_line, 'borrowers with', 'borrowers without') || ' a credit line') AS portfolio
    FROM candidates
    JOIN windows ON windows.study = candidates.study
    ASOF JOIN levels AS opening ON opening.kind = candidates.kind AND opening.stock = candidates.stock AND opening.date < windows.start_date
    WHERE windows.start_date - opening.date <= $studies__max_price_age_days + 1
),
days AS (
    SELECT DISTINCT members.study, members.kind, levels.date
    FROM members
    JOIN windows ON windows.study = members.study
    JOIN levels ON levels.kind = members.kind AND levels.stock = members.stock AND levels.date BETWEEN windows.start_date AND windows.end_date
)
SELECT members.study, members.portfolio, days.date, avg(latest.level / members.opening - 1 ORDER BY members.stock) AS cumulative_return, count(*) AS stocks
FROM members
JOIN days ON days.study = members.study AND days.kind = members.kind
ASOF JOIN levels AS latest ON latest.kind = members.kind AND latest.stock = members.stock AND latest.date <= days.date
GROUP BY members.study, members.portfolio, days.date
