-- Blocks: The three effects add up to the change.
SELECT ticker, date, srisk_change
FROM srisk_changes
WHERE abs(debt_effect + equity_effect + risk_effect - srisk_change) > 1e-6 * (1 + abs(debt_effect) + abs(equity_effect))
