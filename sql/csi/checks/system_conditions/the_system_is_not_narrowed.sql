-- Warns: The system's figures rest on all firms that have prices.
SELECT
    'market.tickers' AS subject,
    'only the firms named are measured, so they alone give SRISK totals, shares and ranks, '
        || 'and the conditions in the CSI of the system and of every other bank' AS message
WHERE len($market__tickers::VARCHAR[]) > 0
