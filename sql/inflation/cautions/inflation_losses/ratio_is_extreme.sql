-- Caution: Tier 1 capital is under 2% of assets, or the bank gains over 10% of Tier 1 capital from a rise in rates.
SELECT
    losses.basis, losses.rssd_id, losses.report_date,
    CASE
        WHEN losses.tier1_capital < 0.02 * sheet.total_assets
            THEN 'Tier 1 capital is under 2% of assets, which inflates any ratio to it'
        WHEN losses.delta_v_to_tier1 * sign(losses.shock) > 0.1
            THEN 'its buckets show liabilities fixed for far longer than assets, which is rare and may be a filing error'
    END AS caution
FROM inflation_losses AS losses
JOIN balance_sheets AS sheet
    ON sheet.basis = losses.basis AND sheet.rssd_id = losses.rssd_id AND sheet.report_date = losses.report_date
WHERE losses.delta_v_to_tier1 IS NOT NULL
