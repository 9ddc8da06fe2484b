-- Caution: The window holds a day of `doubtful_prices`, the firm's own or its index's.
SELECT fit.ticker, fit.date, arg_max(doubt.caution, (doubt.date, doubt.ticker)) AS caution
FROM lrmes AS fit
JOIN doubtful_prices AS doubt ON doubt.ticker IN (fit.ticker, fit.market_index)
WHERE fit.beta IS NOT NULL AND doubt.date <= fit.date
    AND fit.date - doubt.date <= 365.25 * $lrmes__window / $lrmes__days_per_year
GROUP BY fit.ticker, fit.date
