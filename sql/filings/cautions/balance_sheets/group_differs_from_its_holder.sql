-- Caution: A group's banks have under 90% of the deposits and assets on their holder's Y-9C, over 105% of its assets, or
--  under half of them.
SELECT
    banks.basis, banks.rssd_id, banks.report_date,
    CASE
        WHEN banks.total_assets < 0.5 * holder.total_assets
            THEN format('its banks hold only {} of the holder''s assets', in_percent(banks.total_assets / holder.total_assets))
        WHEN banks.total_assets > 1.05 * holder.total_assets THEN format(
            'its banks add up to {} of the holder''s assets, so the group counts balances between them or a bank it did not own',
            in_percent(banks.total_assets / holder.total_assets)
        )
        WHEN banks.deposits < 0.9 * holder.deposits AND banks.total_assets < 0.9 * holder.total_assets THEN format(
            'its banks hold only {} of the holder''s deposits, so the group may lack a bank',
            in_percent(banks.deposits / holder.deposits)
        )
    END AS caution
FROM balance_sheets AS banks
JOIN balance_sheets AS holder
    ON holder.basis = 'y9c' AND holder.rssd_id = banks.rssd_id AND holder.report_date = banks.report_date
WHERE banks.basis = 'call_group' AND holder.status = 'ok'
