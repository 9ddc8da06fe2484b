-- Caution: Market cap is under 1% of debt.
SELECT ticker, date, 'market cap is under 1% of debt, so read this as "in distress" and not as a scale' AS caution
FROM cash_requirement
WHERE market_cap < 0.01 * debt
