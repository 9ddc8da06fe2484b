-- Caution: The price is from an earlier day, or it is in `doubtful_prices`.
SELECT ticker, date, format('its last price is from {}', price_date) AS caution
FROM market_inputs
WHERE price_date < date
UNION ALL
SELECT firm.ticker, firm.date, doubt.caution
FROM market_inputs AS firm
JOIN doubtful_prices AS doubt ON doubt.ticker = firm.ticker AND firm.price_date BETWEEN doubt.first_date AND doubt.last_date
WHERE doubt.affects = 'level' AND doubt.source_caution IS NULL AND firm.market_cap_source <> 'given'
