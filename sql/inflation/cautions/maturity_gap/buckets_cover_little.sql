-- Caution: The bucketed assets, or the bucketed liabilities, are under 40% of total assets.
SELECT
    gap.basis, gap.rssd_id, gap.report_date,
    format(
        'the buckets on one side cover only {} of total assets, so the gap describes little of this bank',
        in_percent(least(gap.bucketed_assets, gap.bucketed_liabilities) / sheet.total_assets)
    ) AS caution
FROM maturity_gap AS gap
JOIN balance_sheets AS sheet ON sheet.basis = gap.basis AND sheet.rssd_id = gap.rssd_id AND sheet.report_date = gap.report_date
WHERE gap.maturity_gap IS NOT NULL AND least(gap.bucketed_assets, gap.bucketed_liabilities) < 0.4 * sheet.total_assets
