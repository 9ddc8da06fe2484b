-- Blocks: Every bank is in exactly one group, so both bases hold the same assets.
SELECT
    report_date,
    sum(member_banks) FILTER (WHERE basis = 'call_bank') AS banks,
    sum(member_banks) FILTER (WHERE basis = 'call_group') AS members,
    sum(total_assets) FILTER (WHERE basis = 'call_group') / sum(total_assets) FILTER (WHERE basis = 'call_bank') AS ratio
FROM balance_sheets
GROUP BY report_date
HAVING banks IS DISTINCT FROM members OR (count(total_assets) = count(*) AND isfinite(ratio) AND abs(ratio - 1) > 1e-9)
