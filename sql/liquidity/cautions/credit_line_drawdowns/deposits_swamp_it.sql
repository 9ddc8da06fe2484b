-- Caution: Deposits changed by over a quarter of assets.
SELECT
    basis, rssd_id, report_date,
    format('deposits changed by {} of assets, which swamps the net drawdown', in_percent(gross_drawdown - net_drawdown)) AS caution
FROM credit_line_drawdowns
WHERE abs(gross_drawdown - net_drawdown) > 0.25
