-- Layer: marts
WITH members AS (
    SELECT group_rssd_id AS rssd_id, report_date, list(holders.rssd_id ORDER BY holders.rssd_id) AS banks
    FROM holders
    GROUP BY group_rssd_id, report_date
),
deals AS (
    -- A recorded deal dated in a quarter's first days may already be in the filing before, so both quarters are candidates.
    SELECT DISTINCT
        rssd_id, target_rssd_id, target_name, date_trunc('quarter', date - margins.days)::DATE - 1 AS opening_date,
        CASE WHEN quarter(date - margins.days) = quarter(date) THEN target_assets END AS target_assets
    FROM purchases
    CROSS JOIN (VALUES (0), (7)) AS margins (days)
    WHERE margins.days = 0 OR deal_source <> 'inferred'
),
bought AS (
    SELECT rssd_id, opening_date, sum(target_assets::DECIMAL(18, 3)) AS assets, bool_or(target_assets IS NULL) AS size_is_unknown
    FROM deals
    GROUP BY rssd_id, opening_date
),
sheets AS (
    SELECT sheet.*, liquidity.unused_commitments - sheet.unused_ci_commitments AS other_commitments
    FROM balance_sheets AS sheet
    LEFT JOIN liquidity_risk AS liquidity
        ON liquidity.basis = sheet.basis AND liquidity.rssd_id = sheet.rssd_id AND liquidity.report_date = sheet.report_date
),
changes AS (
    SELECT
        closing.basis, closing.rssd_id, closing.report_date,
        (opening.unused_ci_commitments - closing.unused_ci_commitments) / nullif(opening.total_assets, 0) AS drawn,
        (closing.deposits - opening.deposits) / nullif(opening.total_assets, 0) AS deposit_inflow,
        (closing.gross_loans - opening.gross_loans) / nullif(opening.total_assets, 0) AS loan_growth,
        (closing.other_commitments - opening.other_commitments) / nullif(opening.total_assets, 0) AS other_lines_growth,
        CASE
            WHEN drawn * other_lines_growth > 0 THEN least(abs(drawn), abs(other_lines_growth))
            WHEN drawn * other_lines_growth <= 0 THEN 0
        END AS commitments_moved,
        -- Banks moved many lines out of C&I when the forms split out lending to nonbanks: the Call Report in 2024Q4,
        -- with its holders' Y-9C following suit, and the Y-9C itself in 2026Q1.
        closing.report_date = DATE '2024-12-31' OR (closing.basis = 'y9c' AND closing.report_date = DATE '2026-03-31')
            AS form_changed,
        -- Two items often move in opposite ways by chance, and by more at a small bank.
        CASE WHEN form_changed THEN 0.001 WHEN opening.total_assets >= 10000 THEN 0.005 ELSE 0.02 END AS smallest_move,
        CASE
            WHEN closing.status <> 'ok' THEN closing.status
            WHEN opening.status IS DISTINCT FROM 'ok' THEN 'no usable filing for the quarter before'
            WHEN closing.basis = 'call_group' AND now_members.banks <> then_members.banks THEN 'member banks changed'
            -- Commitments that came with another firm would pass for a negative drawdown.
            WHEN bought.assets >= $filings__merger_size * opening.total_assets
                OR (bought.size_is_unknown AND closing.total_assets > (1 + $filings__merger_growth) * opening.total_assets)
                THEN 'merger in the quarter'
            WHEN closing.total_assets > 2 * opening.total_assets THEN 'assets more than doubled, as when a bank opens or buys another'
            -- Drawdowns raise loans. Commitments that left with a business that was sold would pass for them.
            WHEN loan_growth < -0.1 OR closing.total_assets < opening.total_assets / 2
                OR (closing.total_assets < 0.75 * opening.total_assets AND drawn >= 0.01)
                THEN 'loans or assets fell sharply, as when a business is sold'
            WHEN drawn IS NULL THEN 'unused C&I commitments not reported'
            WHEN commitments_moved >= greatest(abs(drawn) / 2, smallest_move)
                AND (form_changed OR NOT coalesce(loan_growth / drawn >= 1, false))
                THEN 'commitments moved between items'
            WHEN lines_were_redefined(drawn, -other_lines_growth, loan_growth, opening.total_assets)
                THEN 'commitments were redefined or cut'
            WHEN deposit_inflow IS NULL THEN 'deposits not reported'
            ELSE 'ok'
        END AS status
    FROM sheets AS closing
    LEFT JOIN sheets AS opening
        ON opening.basis = closing.basis AND opening.rssd_id = closing.rssd_id
        AND opening.report_date = quarter_before(closing.report_date)
    LEFT JOIN members AS now_members
        ON now_members.rssd_id = closing.rssd_id AND now_members.report_date = closing.report_date
    LEFT JOIN members AS then_members
        ON then_members.rssd_id = opening.rssd_id AND then_members.report_date = opening.report_date
    LEFT JOIN bought ON bought.rssd_id = opening.rssd_id AND bought.opening_date = opening.report_date
)
SELECT
    basis, rssd_id, report_date,
    CASE WHEN status IN ('ok', 'deposits not reported') THEN drawn END AS gross_drawdown,
    CASE WHEN status = 'ok' THEN drawn - deposit_inflow END AS net_drawdown,
    loan_growth, commitments_moved, status
FROM changes
