-- Caution: The model uses book equity, the probability is 0.5% or more, and unrealized losses keep equity two points of assets below Tier 1 capital.
SELECT
    risk.fdic_cert, risk.report_date,
    format(
        'unrealized losses lower its book equity but leave Tier 1 capital at {} of assets, so the odds may be overstated',
        in_percent(sheet.tier1_capital / sheet.total_assets)
    ) AS caution
FROM failure_risk AS risk
JOIN balance_sheets AS sheet ON sheet.basis = 'call_bank' AND sheet.rssd_id = risk.rssd_id AND sheet.report_date = risk.report_date
WHERE risk.capital = 'equity' AND risk.probability >= 0.005
    AND sheet.unrealized_securities_gain < 0 AND sheet.tier1_capital - sheet.equity > 0.02 * sheet.total_assets
