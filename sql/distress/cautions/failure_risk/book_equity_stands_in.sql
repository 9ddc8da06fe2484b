-- Caution: The model uses book equity, because the row or most earlier failures lack Tier 1 capital.
SELECT
    risk.fdic_cert, risk.report_date,
    format(
        'book equity stands in for Tier 1 capital (RBCT1J), which fdic/ lacks for {}, so securities losses can overstate the odds',
        if(fdic.tier1_capital IS NULL, 'this quarter', 'the years that the model is fitted on')
    ) AS caution
FROM failure_risk AS risk
JOIN fdic_financials AS fdic ON fdic.fdic_cert = risk.fdic_cert AND fdic.report_date = risk.report_date
WHERE $failure__model = 'tier1' AND risk.capital = 'equity'
