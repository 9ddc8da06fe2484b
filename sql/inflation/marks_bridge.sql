-- Layer: studies
-- Jiang, Matvos, Piskorski and Seru (April 2023) mark the balance sheets of 2022Q1 to the end of 2023Q1 with bond funds' prices.
WITH sheets AS (
    SELECT rssd_id, report_date, total_assets, equity, unrealized_securities_gain
    FROM balance_sheets
    WHERE basis = 'call_bank' AND status = 'ok' AND report_date IN (DATE '2022-03-31', DATE '2022-12-31', DATE '2023-03-31')
        AND report_date NOT IN (SELECT date FROM filing_coverage WHERE measure = 'balance_sheets' AND basis = 'call_bank' AND NOT is_complete)
),
ours AS (
    SELECT
        sheets.rssd_id, sheets.report_date, sheets.total_assets, sheets.equity + marks.htm_gain + marks.loans_gain AS cushion,
        sheets.unrealized_securities_gain + marks.loans_gain AS gain
    FROM sheets
    JOIN rate_scenarios AS marks
        ON marks.basis = 'call_bank' AND marks.scenario = 'today' AND marks.rssd_id = sheets.rssd_id AND marks.report_date = sheets.report_date
    WHERE sheets.report_date > DATE '2022-03-31'
    QUALIFY sheets.report_date = max(sheets.report_date) OVER ()
),
curves AS (
    SELECT before.curve, before.maturity, before.zero_yield AS old_yield, after.zero_yield AS new_yield
    FROM yield_curves AS before
    JOIN yield_curves AS after ON after.curve = before.curve AND after.maturity = before.maturity
    WHERE last_day(before.date) = DATE '2022-03-31' AND last_day(after.date) = DATE '2023-03-31'
),
flows AS (
    SELECT rssd_id, curve, unnest(payments) AS payment, generate_subscripts(payments, 1) - 1 AS year
    FROM payment_streams
    WHERE report_date = DATE '2022-03-31' AND claim_class IN (SELECT claim_class FROM bucket_terms WHERE is_asset)
),
frozen AS (
    SELECT rssd_id, sum((payment * ((1 + new_yield) ** -year - (1 + old_yield) ** -year))::DECIMAL(18, 6))::DOUBLE AS gain
    FROM flows
    JOIN curves ON curves.curve = flows.curve AND curves.maturity = flows.year
    GROUP BY rssd_id
),
-- A par bond of the bucket's term, which repays nothing until the end.
as_bonds AS (
    SELECT
        held.rssd_id,
        sum((held.amount * (old_yield - new_yield) * (1 - (1 + new_yield) ** -held.term) / new_yield)::DECIMAL(18, 6))::DOUBLE AS gain
    FROM maturity_buckets AS held
    JOIN bucket_terms AS terms ON terms.concept = held.concept AND terms.is_asset
    ASOF JOIN curves ON curves.curve = terms.curve AND curves.maturity >= held.term
    WHERE held.report_date = DATE '2022-03-31' AND new_yield > 0
    GROUP BY held.rssd_id
),
steps AS (
    SELECT 1 AS step, 'Our marks on ' || report_date || ': reported securities losses and the ledger''s loans' AS method, rssd_id, total_assets, gain, cushion
    FROM ours
    UNION ALL
    SELECT 2, 'Our payments of 2022Q1, repriced at the curves of March 2023 with none run off', rssd_id, total_assets, gain, equity + gain
    FROM frozen JOIN sheets USING (rssd_id) WHERE report_date = DATE '2022-03-31'
    UNION ALL
    SELECT 3, 'The same buckets as bonds that neither amortize nor prepay', rssd_id, total_assets, gain, equity + gain
    FROM as_bonds JOIN sheets USING (rssd_id) WHERE report_date = DATE '2022-03-31'
)
SELECT step, method, count(*) AS banks, -sum(gain ORDER BY rssd_id) AS loss, median(-gain / total_assets) AS median_loss_to_assets, countif(cushion < 0) AS banks_under_water
FROM steps
WHERE gain IS NOT NULL
GROUP BY step, method
UNION ALL
SELECT 4, 'Published by Jiang, Matvos, Piskorski and Seru, from bond funds'' prices', 4844, 2200000, 0.092, 2315
WHERE EXISTS (SELECT 1 FROM steps)
