-- Caution: Equity after a run is negative, and the bank's interest-rate derivatives, which the marks leave out, exceed a fifth of its assets.
SELECT
    risk.basis, risk.rssd_id, risk.report_date,
    format('its interest-rate derivatives of {} of assets may hedge some of the loss', in_percent(sheet.rate_derivatives / sheet.total_assets)) AS caution
FROM run_risk AS risk
JOIN balance_sheets AS sheet ON sheet.basis = risk.basis AND sheet.rssd_id = risk.rssd_id AND sheet.report_date = risk.report_date
WHERE risk.equity_after_run < 0 AND sheet.rate_derivatives > $inflation__heavy_derivatives * sheet.total_assets
