-- Caution: The window holds a day of `doubtful_prices`.
SELECT fit.ticker, fit.date, arg_max(doubt.caution, doubt.date) AS caution
FROM merton_volatility AS fit
JOIN doubtful_prices AS doubt ON doubt.ticker = fit.ticker
WHERE fit.asset_volatility IS NOT NULL AND doubt.date <= fit.date
    AND fit.date - doubt.date <= 7 + 365.25 * $merton__window / $merton__days_per_year
GROUP BY fit.ticker, fit.date
