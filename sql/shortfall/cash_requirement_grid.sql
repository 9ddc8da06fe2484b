-- Layer: marts
SELECT ticker, date, grid.q, cash_to_equity_at(grid.q, debt, market_cap, lrmes) AS cash_to_equity
FROM cash_requirement
CROSS JOIN (SELECT DISTINCT unnest($cash__q_grid::DOUBLE[]) AS q) AS grid
WHERE status = 'ok'
