-- Caution: The deposits' value exceeds 15% of assets, or their interest exceeds 15% a year, as when most left during the quarter.
SELECT
    basis, rssd_id, report_date,
    if(
        deposit_rate > 0.15,
        'its interest is out of proportion to the deposits that are left, so they are given no value',
        format('its deposits are valued at {} of assets, which holds only if they stay this cheap', in_percent(deposit_value / total_assets))
    ) AS caution
FROM run_risk
WHERE equity_after_run IS NOT NULL AND (deposit_rate > 0.15 OR deposit_value > 0.15 * total_assets)
