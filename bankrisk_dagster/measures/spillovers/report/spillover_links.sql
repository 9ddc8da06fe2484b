-- Every bank is linked to every other, so only each one's three largest sources are drawn.
FROM spillover_links
WHERE date = (SELECT max(date) FROM spillover_links WHERE date IN (SELECT date FROM coverage WHERE measure = 'market_inputs' AND is_complete))
QUALIFY row_number() OVER (PARTITION BY target ORDER BY share DESC, source) <= 3
ORDER BY share, source, target
