-- Caution: The year's income seems to restart or be restated in this quarter, and filed figures do not give the quarter's own.
SELECT
    risk.basis, risk.rssd_id, risk.report_date,
    'the year''s income seems restarted or restated, as after a merger, so the rate on deposits is unsure' AS caution
FROM run_risk AS risk
JOIN income_flows AS flow ON flow.basis = risk.basis AND flow.filer_id = risk.rssd_id AND flow.report_date = risk.report_date
WHERE flow.concept = 'deposit_interest_ytd' AND flow.is_estimated AND risk.equity_after_run IS NOT NULL
