-- Caution: The window holds a return of `doubtful_prices`, the system has under five firms, or the market cap behind the money figure is in doubt.
SELECT fit.ticker, fit.date, arg_max(doubt.caution, (doubt.last_date, doubt.caution)) AS caution
FROM covar AS fit
JOIN doubtful_prices AS doubt ON doubt.ticker = fit.ticker AND doubt.affects = 'returns' AND doubt.source_caution IS NULL
WHERE fit.delta_covar IS NOT NULL AND doubt.first_date <= fit.date AND fit.date - doubt.last_date <= 14 + 365.25 * $spillovers__window / 252
GROUP BY fit.ticker, fit.date
UNION ALL
SELECT ticker, date, format('the system is only {} other firms', system_firms) FROM covar WHERE delta_covar IS NOT NULL AND system_firms < 5
UNION ALL
SELECT fit.ticker, fit.date, caution_about('ΔCoVaR in money', array_to_string(list_filter(split(firm.caution, '; '), lambda part: part SIMILAR TO '.*(market cap|share|price).*'), '; '))
FROM covar AS fit
JOIN market_inputs AS firm ON firm.ticker = fit.ticker AND firm.date = fit.date
WHERE fit.delta_covar_money IS NOT NULL AND firm.caution SIMILAR TO '.*(market cap|share|price).*'
