-- Caution: Book equity is under 2% of assets, and two points or more below the Tier 1 capital that the model uses.
SELECT
    risk.fdic_cert, risk.report_date,
    format(
        'its book equity is {:.1f}% of assets, which CSI counts and the chance of failing, on Tier 1 capital of {:.1f}%, does not',
        100 * fdic.equity / fdic.total_assets, 100 * fdic.tier1_capital / fdic.total_assets
    ) AS caution
FROM failure_risk AS risk
JOIN fdic_financials AS fdic ON fdic.fdic_cert = risk.fdic_cert AND fdic.report_date = risk.report_date
WHERE risk.capital = 'tier1' AND fdic.equity < 0.02 * fdic.total_assets AND fdic.tier1_capital - fdic.equity >= 0.02 * fdic.total_assets
