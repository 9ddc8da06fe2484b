-- Layer: core
-- A filer grows and books goodwill, or grows in one quarter by the assets, loans and deposits of one that stops filing.
WITH goodwill AS (
    SELECT basis, rssd_id, report_date, value FROM concept_values WHERE concept = 'goodwill'
),
sheets AS (
    SELECT
        sheet.basis, sheet.rssd_id, sheet.report_date, sheet.name, sheet.total_assets, sheet.gross_loans, sheet.deposits,
        goodwill.value AS goodwill
    FROM balance_sheets AS sheet
    LEFT JOIN goodwill ON goodwill.basis = sheet.basis AND goodwill.rssd_id = sheet.rssd_id AND goodwill.report_date = sheet.report_date
    WHERE sheet.basis <> 'call_group' AND sheet.status = 'ok'
),
jumps AS (
    SELECT
        closing.basis, closing.rssd_id, opening.report_date AS opening_date, closing.report_date AS closing_date,
        opening.total_assets AS opening_assets,
        closing.total_assets - opening.total_assets AS assets, closing.gross_loans - opening.gross_loans AS loans,
        closing.deposits - opening.deposits AS deposits,
        -- Goodwill rises only through a purchase or, a little, with exchange rates. NULL where the files lack the line.
        closing.goodwill - opening.goodwill
            >= greatest(if(loans >= 0.15 * opening.total_assets, 0.001, 0.01) * assets, 0.03 * opening.goodwill) AS books_goodwill
    FROM sheets AS closing
    JOIN sheets AS opening
        ON opening.basis = closing.basis AND opening.rssd_id = closing.rssd_id AND opening.report_date = quarter_before(closing.report_date)
    WHERE assets >= 0.04 * opening.total_assets AND loans >= 0.25 * assets
),
recorded AS (
    SELECT successor_rssd_id AS rssd_id, date, predecessor_assets FROM sized_mergers
    UNION ALL
    SELECT owner.holder_rssd_id, deal.date, deal.predecessor_assets
    FROM sized_mergers AS deal
    JOIN bank_owners AS owner ON owner.rssd_id = deal.successor_rssd_id
    WHERE deal.deal_kind <> 'affiliates'
),
unexplained AS (
    SELECT jumps.*
    FROM jumps
    ANTI JOIN recorded
        ON recorded.rssd_id = jumps.rssd_id AND recorded.date BETWEEN jumps.opening_date AND jumps.closing_date + 7
        AND coalesce(recorded.predecessor_assets >= 0.2 * jumps.assets, true)
),
last_reports AS (
    SELECT basis, rssd_id, report_date, name, total_assets, gross_loans, deposits
    FROM sheets
    QUALIFY report_date = max(report_date) OVER (PARTITION BY basis, rssd_id)
    UNION ALL
    SELECT 'fdic', coalesce(totals.rssd_id, bank.rssd_id), totals.report_date, totals.name, totals.total_assets, totals.gross_loans, totals.deposits
    FROM fdic_financials AS totals
    SEMI JOIN (SELECT fdic_cert, max(report_date) AS report_date FROM fdic_financials GROUP BY fdic_cert) AS last
        ON last.fdic_cert = totals.fdic_cert AND last.report_date = totals.report_date
    JOIN insured_banks AS bank ON bank.fdic_cert = totals.fdic_cert
),
accounted_for AS (
    SELECT unnest([predecessor_rssd_id, successor_rssd_id]) AS rssd_id, date FROM sized_mergers
    UNION ALL
    SELECT owner.holder_rssd_id, deal.date
    FROM sized_mergers AS deal
    JOIN bank_owners AS owner ON owner.rssd_id = deal.predecessor_rssd_id
    WHERE deal.deal_kind <> 'affiliates'
),
-- A bank is gone only if the next quarter is well covered without it. Its Call Report and the FDIC's totals are one exit.
exits AS (
    SELECT last.*
    FROM last_reports AS last
    SEMI JOIN filing_coverage AS next ON next.basis = last.basis AND quarter_before(next.date) = last.report_date AND next.is_complete
    ANTI JOIN accounted_for AS deal ON deal.rssd_id = last.rssd_id AND deal.date - last.report_date BETWEEN 0 AND 100
    WHERE last.total_assets > 0
    QUALIFY row_number() OVER (PARTITION BY coalesce(last.rssd_id::VARCHAR, last.name), last.report_date ORDER BY last.basis, last.total_assets) = 1
),
pairs AS (
    SELECT
        buyer.basis, buyer.rssd_id, buyer.opening_date, target.rssd_id AS target_rssd_id, target.name, target.total_assets,
        (abs(buyer.assets - target.total_assets) + abs(buyer.loans - target.gross_loans) + abs(buyer.deposits - target.deposits))
            / (3 * target.total_assets) AS misfit,
        target.basis = 'y9c' AS is_holder,
        -- Many small banks grow by a tenth on their own, and some by chance as much as a bank that left. A holder's bargain
        -- purchase has no goodwill.
        CASE
            WHEN buyer.books_goodwill THEN 0.2
            WHEN buyer.assets < 0.15 * buyer.opening_assets THEN NULL
            WHEN buyer.basis = 'y9c' THEN 0.12
            WHEN buyer.books_goodwill IS NULL THEN 0.06
        END AS tolerance
    FROM unexplained AS buyer
    JOIN exits AS target ON target.report_date = buyer.opening_date AND (buyer.basis = 'y9c' OR target.basis <> 'y9c')
    WHERE tolerance IS NOT NULL
),
-- A target is named only if each is the other's best fit, and the runner-up is far behind. Few holders leave, so a close fit will do for one.
clear_pairs AS (
    SELECT pairs.*
    FROM pairs
    WINDOW best_first AS (PARTITION BY basis, rssd_id, opening_date, is_holder ORDER BY misfit, target_rssd_id, name)
    QUALIFY misfit < tolerance AND row_number() OVER best_first = 1
        AND ((is_holder AND misfit < 0.06) OR coalesce(lead(misfit) OVER best_first > 2 * misfit + 0.05, true))
        AND misfit = min(misfit) OVER (PARTITION BY basis, opening_date, target_rssd_id, name)
),
matches AS (
    SELECT clear_pairs.* FROM clear_pairs QUALIFY row_number() OVER (PARTITION BY basis, rssd_id, opening_date ORDER BY is_holder DESC) = 1
)
SELECT
    matches.target_rssd_id AS predecessor_rssd_id, buyer.rssd_id AS successor_rssd_id, buyer.opening_date + 1 AS date,
    matches.name AS predecessor_name, coalesce(matches.total_assets, buyer.assets) AS predecessor_assets
FROM unexplained AS buyer
LEFT JOIN matches ON matches.basis = buyer.basis AND matches.rssd_id = buyer.rssd_id AND matches.opening_date = buyer.opening_date
WHERE matches.rssd_id IS NOT NULL OR buyer.books_goodwill
QUALIFY row_number() OVER (PARTITION BY buyer.rssd_id, buyer.opening_date ORDER BY buyer.basis DESC) = 1
