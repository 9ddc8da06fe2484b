-- Layer: core
WITH deals AS (
    SELECT 'call_bank' AS basis, successor_rssd_id AS rssd_id, predecessor_rssd_id AS target_rssd_id, date FROM mergers
    UNION
    SELECT unnest(['y9c', 'call_group']), rssd_id, target_rssd_id, date FROM purchases
),
-- A deal counts in the four filings that follow it.
seen AS (
    SELECT DISTINCT basis, rssd_id, target_rssd_id, last_day(quarter_end_before(date) + to_months(3 * later)) AS report_date
    FROM deals, (VALUES (1), (2), (3), (4)) AS quarters(later)
    WHERE rssd_id IS DISTINCT FROM target_rssd_id
),
targets AS (
    SELECT seen.basis, seen.rssd_id, seen.report_date, seen.target_rssd_id, target.total_assets, target.gross_loans, target.deposits
    FROM seen
    LEFT JOIN ratio_lines AS target
        ON target.rssd_id = seen.target_rssd_id AND target.report_date = last_day(seen.report_date - INTERVAL 1 YEAR)
        -- A bank absorbs banks. The record of its holder's merger names no bank.
        AND (seen.basis <> 'call_bank' OR target.basis = 'call_bank')
    QUALIFY row_number() OVER (
        PARTITION BY seen.basis, seen.rssd_id, seen.report_date, seen.target_rssd_id
        ORDER BY target.basis = seen.basis AND seen.basis = 'y9c' DESC, target.basis
    ) = 1
)
SELECT
    targets.basis, own.bank, targets.report_date,
    complete_sum(targets.total_assets::DECIMAL(18, 6)) AS acquired_assets,
    complete_sum(targets.gross_loans::DECIMAL(18, 6)) AS acquired_loans,
    complete_sum(targets.deposits::DECIMAL(18, 6)) AS acquired_deposits
FROM targets
JOIN ratio_lines AS own ON own.basis = targets.basis AND own.rssd_id = targets.rssd_id AND own.report_date = targets.report_date
GROUP BY targets.basis, own.bank, targets.report_date
