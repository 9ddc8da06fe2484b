-- Warns: Every firm in the firm list, or in the setting market.tickers, has prices.
WITH wanted AS (
    SELECT ticker FROM firms WHERE len($market__tickers::VARCHAR[]) = 0
    UNION
    SELECT upper(unnest($market__tickers::VARCHAR[])) AS ticker
)
SELECT ticker AS subject, 'no prices, so no market measures' AS message
FROM wanted
WHERE ticker NOT IN (SELECT ticker FROM prices)
