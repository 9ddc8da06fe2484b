-- What the ranking needs on every date, to recompute SRISK as its sliders move.
SELECT
    ticker, date, srisk.debt, srisk.market_cap, srisk.k, firm.k IS NOT NULL AS has_own_k, srisk.lrmes, fit.beta,
    low.srisk_c AS srisk_c_low, low.basis AS srisk_c_basis, moves.srisk_change, moves.previous_date,
    if(date = max(date) FILTER (srisk.srisk IS NOT NULL) OVER (PARTITION BY ticker), true, NULL) AS is_last_srisk,
    if(is_last_srisk, moves.debt_effect, NULL) AS debt_effect,
    if(is_last_srisk, moves.equity_effect, NULL) AS equity_effect,
    if(is_last_srisk, moves.risk_effect, NULL) AS risk_effect
FROM firm_dates AS firm
LEFT JOIN srisk USING (ticker, date)
LEFT JOIN lrmes AS fit USING (ticker, date)
LEFT JOIN srisk_changes AS moves USING (ticker, date)
LEFT JOIN (FROM srisk_c WHERE scenario = 'low') AS low USING (ticker, date)
