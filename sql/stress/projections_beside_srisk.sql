-- Layer: studies
SELECT
    own.scenario, market.ticker, own.report_date, own.basis, own.name, own.loan_loss, own.leverage_ratio_min,
    (0.04 - own.leverage_ratio_min) * start.leverage_assets AS shortfall,
    market.lrmes * market.market_cap AS market_loss, market.srisk, market.stressed_market_leverage
FROM projected_capital AS own
JOIN stress_positions AS start ON start.basis = own.basis AND start.bank = own.bank AND start.report_date = own.report_date
JOIN srisk AS market ON market.rssd_id = own.rssd_id AND market.date BETWEEN own.report_date - 7 AND own.report_date
WHERE own.status = 'ok' AND market.srisk IS NOT NULL
QUALIFY row_number() OVER (PARTITION BY own.scenario, market.ticker, own.report_date ORDER BY market.date DESC, own.basis = 'call_group') = 1
