-- Caution: The fit did not converge, the price is from an earlier day, or it was unchanged on over a quarter of the last year's days.
SELECT ticker, date, 'the volatility model did not converge' AS caution FROM lrmes WHERE NOT converged
UNION ALL
SELECT ticker, date, format('its last price is from {}', price_date) FROM lrmes WHERE price_date < date AND beta IS NOT NULL
UNION ALL
SELECT ticker, date, format('the price was unchanged on {} of last year''s days, which understates beta', in_percent(recent_stale_share))
FROM lrmes
WHERE recent_stale_share > 0.25
