-- Caution: The window holds a return of `doubtful_prices`, the firm's own or its index's.
WITH doubts AS (
    SELECT fit.ticker, fit.date, doubt.first_date, doubt.last_date, doubt.caution
    FROM lrmes AS fit
    JOIN doubtful_prices AS doubt ON doubt.ticker = fit.ticker AND doubt.affects = 'returns' AND doubt.source_caution IS NULL
    WHERE fit.beta IS NOT NULL
    UNION ALL
    SELECT fit.ticker, fit.date, doubt.first_date, doubt.last_date, doubt.caution
    FROM lrmes AS fit
    JOIN doubtful_prices AS doubt ON doubt.ticker = fit.market_index AND doubt.affects = 'returns' AND doubt.source_caution IS NULL
    WHERE fit.beta IS NOT NULL
)
SELECT ticker, date, arg_max(caution, (last_date, caution)) AS caution
FROM doubts
WHERE first_date <= date AND date - last_date <= 365.25 * $lrmes__window / $lrmes__days_per_year
GROUP BY ticker, date
