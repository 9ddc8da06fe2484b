-- Layer: core
WITH banks AS (
    SELECT
        held.rssd_id, holders.group_rssd_id, held.report_date, held.claim_class, held.is_asset, stream.delta_v,
        CASE WHEN held.status = 'ok' THEN held.amount END AS amount,
        held.maturity,
        CASE WHEN held.status = 'ok' AND stream.rssd_id IS NULL THEN 'no yield curve' ELSE held.status END AS status
    FROM maturity_positions AS held
    JOIN holders ON holders.rssd_id = held.rssd_id AND holders.report_date = held.report_date
    LEFT JOIN payment_streams AS stream
        ON stream.rssd_id = held.rssd_id AND stream.report_date = held.report_date
        AND stream.claim_class = held.claim_class
)
SELECT 'call_bank' AS basis, rssd_id, report_date, claim_class, is_asset, amount, amount * coalesce(maturity, 0) AS amount_years, delta_v, status
FROM banks
UNION ALL
-- Decimal sums are the same in any order.
SELECT
    'call_group', group_rssd_id, report_date, claim_class, is_asset,
    complete_sum(amount::DECIMAL(18, 9)),
    complete_sum((amount * coalesce(maturity, 0))::DECIMAL(18, 9)),
    complete_sum(delta_v::DECIMAL(18, 11)),
    coalesce(min(status) FILTER (WHERE status <> 'ok'), 'ok')
FROM banks
GROUP BY group_rssd_id, report_date, claim_class, is_asset
