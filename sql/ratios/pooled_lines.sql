-- Layer: core
-- Income that takes in a sister bank's earlier quarters is set against both banks' balances.
WITH pooled AS (
    SELECT DISTINCT breaks.rssd_id, breaks.report_date AS merged_by, deal.predecessor_rssd_id
    FROM income_breaks AS breaks
    JOIN recorded_mergers AS deal
        ON deal.successor_rssd_id = breaks.rssd_id AND quarter_end_before(deal.date) = quarter_before(breaks.report_date)
    WHERE breaks.break = 'merged' AND breaks.form = 'call'
)
SELECT
    own.basis, own.bank, own.report_date,
    sum(sister.total_assets::DECIMAL(18, 6))::DOUBLE AS total_assets,
    sum(sister.equity::DECIMAL(18, 6))::DOUBLE AS equity,
    sum(sister.gross_loans::DECIMAL(18, 6))::DOUBLE AS gross_loans,
    sum(sister.earning_assets::DECIMAL(18, 6))::DOUBLE AS earning_assets
FROM pooled
JOIN ratio_lines AS own
    ON own.basis = 'call_bank' AND own.rssd_id = pooled.rssd_id
    AND own.report_date BETWEEN pooled.merged_by AND make_date(year(pooled.merged_by), 12, 31)
JOIN ratio_lines AS sister
    ON sister.basis = 'call_bank' AND sister.rssd_id = pooled.predecessor_rssd_id
    AND sister.report_date BETWEEN make_date(year(pooled.merged_by) - 1, 12, 31) AND pooled.merged_by - 1
GROUP BY own.basis, own.bank, own.report_date
