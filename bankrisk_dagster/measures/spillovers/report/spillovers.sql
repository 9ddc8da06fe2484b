FROM spillovers
WHERE date IN (SELECT date FROM coverage WHERE measure = 'market_inputs' AND is_complete)
QUALIFY date = max(date) OVER () ORDER BY to_others DESC, ticker
