-- Caution: The window holds a return of `doubtful_prices`.
SELECT fit.ticker, fit.date, arg_max(doubt.caution, (doubt.last_date, doubt.caution)) AS caution
FROM merton_volatility AS fit
JOIN doubtful_prices AS doubt ON doubt.ticker = fit.ticker AND doubt.affects = 'returns' AND doubt.source_caution IS NULL
WHERE fit.asset_volatility IS NOT NULL AND doubt.first_date <= fit.date
    AND fit.date - doubt.last_date <= 14 + 365.25 * $merton__window / $merton__days_per_year
GROUP BY fit.ticker, fit.date
