-- Warns: Each firm's market index has prices.
SELECT
    market_index AS subject,
    'the market index has no prices, so its firms get no LRMES. Add them to prices/, or name another with the setting market.index'
        || coalesce(', such as ' || (SELECT min(ticker) FROM prices WHERE is_index(ticker)), '') AS message
FROM (SELECT DISTINCT market_index FROM firm_dates) AS used
WHERE market_index NOT IN (SELECT DISTINCT ticker FROM prices)
