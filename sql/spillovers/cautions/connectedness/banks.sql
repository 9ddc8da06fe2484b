-- Caution: Fewer banks are covered than `spillovers.firms`, or one has a return of `doubtful_prices` in the window.
SELECT date, format('it covers only {} banks, and more would give a higher total', firms) AS caution
FROM connectedness
WHERE total IS NOT NULL AND firms < $spillovers__firms
UNION ALL
SELECT bank.date, doubt.caution
FROM spillovers AS bank
JOIN doubtful_prices AS doubt ON doubt.ticker = bank.ticker AND doubt.affects = 'returns' AND doubt.source_caution IS NULL
WHERE doubt.first_date <= bank.date AND bank.date - doubt.last_date <= 14 + 365.25 * $spillovers__window / 252
