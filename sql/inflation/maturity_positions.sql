-- Layer: core
WITH classes AS (
    SELECT DISTINCT claim_class, portfolio, is_asset FROM bucket_terms
),
on_the_form AS (
    SELECT quarters.report_date, terms.claim_class, count(DISTINCT terms.concept) AS buckets
    FROM (SELECT DISTINCT report_date FROM balance_sheets) AS quarters
    JOIN item_map ON quarters.report_date BETWEEN item_map.valid_from AND coalesce(item_map.valid_to, DATE '9999-12-31')
    JOIN bucket_terms AS terms ON terms.concept = item_map.concept
    GROUP BY quarters.report_date, terms.claim_class
),
filed AS (
    -- Decimal sums are the same in any order.
    SELECT
        rssd_id, report_date, claim_class, count(*) AS buckets, min(amount) AS smallest,
        sum(amount::DECIMAL(18, 6))::DOUBLE AS amount,
        sum((amount * term)::DECIMAL(18, 6))::DOUBLE AS amount_years
    FROM maturity_buckets
    GROUP BY rssd_id, report_date, claim_class
),
lines AS (
    SELECT
        rssd_id, report_date,
        max(if(concept = 'htm_cost', value, NULL)) + max(if(concept = 'afs_fair_value', value, NULL))
        - coalesce(max(if(concept = 'afs_equity_securities', value, NULL)), 0) AS debt_securities,
        max(if(concept = 'nonaccrual_securities', value, NULL)) AS nonaccrual_securities,
        max(if(concept = 'unearned_income', value, NULL)) AS unearned_income,
        max(if(concept = 'time_deposits', value, NULL)) AS time_deposits,
        max(if(concept = 'other_borrowings', value, NULL)) AS borrowings,
        max(if(concept = 'government_securities', value, NULL)) AS government_securities
    FROM concept_values
    WHERE basis = 'call_bank' AND concept IN (
        'htm_cost', 'afs_fair_value', 'afs_equity_securities', 'nonaccrual_securities', 'unearned_income',
        'time_deposits', 'other_borrowings', 'government_securities'
    )
    GROUP BY rssd_id, report_date
),
positions AS (
    SELECT
        sheet.rssd_id, sheet.report_date, classes.claim_class, classes.portfolio, classes.is_asset,
        sheet.total_assets, sheet.status AS filing_status, filed.smallest, filed.amount_years,
        CASE WHEN filed.buckets = coalesce(on_the_form.buckets, 1) THEN filed.amount END AS amount,
        -- Nonaccrual assets are in no bucket.
        CASE classes.portfolio
            WHEN 'securities' THEN lines.debt_securities - coalesce(lines.nonaccrual_securities, 0)
            WHEN 'loans' THEN sheet.gross_loans + coalesce(lines.unearned_income, 0) - sheet.nonaccrual_loans
            WHEN 'time_deposits' THEN lines.time_deposits
            WHEN 'borrowings' THEN lines.borrowings
        END AS reported_total,
        CASE
            WHEN classes.claim_class <> 'securities' OR $inflation__securities_scope = 'all' OR filed.amount = 0 THEN 1
            WHEN lines.government_securities >= 0 THEN least(lines.government_securities / filed.amount, 1)
        END AS valued_share
    FROM balance_sheets AS sheet
    CROSS JOIN classes
    LEFT JOIN on_the_form ON on_the_form.report_date = sheet.report_date AND on_the_form.claim_class = classes.claim_class
    LEFT JOIN filed
        ON filed.rssd_id = sheet.rssd_id AND filed.report_date = sheet.report_date
        AND filed.claim_class = classes.claim_class
    LEFT JOIN lines ON lines.rssd_id = sheet.rssd_id AND lines.report_date = sheet.report_date
    WHERE sheet.basis = 'call_bank'
),
portfolios AS (
    SELECT rssd_id, report_date, portfolio, sum(amount::DECIMAL(18, 6))::DOUBLE AS bucket_total
    FROM positions
    GROUP BY rssd_id, report_date, portfolio
    HAVING count(amount) = count(*)
)
SELECT
    positions.rssd_id,
    positions.report_date,
    positions.claim_class,
    positions.portfolio,
    positions.is_asset,
    positions.amount,
    positions.amount_years / nullif(positions.amount, 0) AS maturity,
    positions.valued_share,
    portfolios.bucket_total,
    positions.reported_total,
    CASE
        WHEN positions.filing_status <> 'ok' THEN positions.filing_status
        WHEN positions.amount IS NULL THEN 'buckets of ' || replace(positions.portfolio, '_', ' ') || ' not reported'
        WHEN positions.smallest < 0 THEN 'a bucket of ' || replace(positions.portfolio, '_', ' ') || ' is negative'
        WHEN abs(portfolios.bucket_total - positions.reported_total)
            > greatest($inflation__bucket_tolerance * positions.total_assets, 0.01)
            THEN 'buckets of ' || replace(positions.portfolio, '_', ' ') || ' do not add up to their total'
        WHEN positions.valued_share IS NULL THEN 'government securities not reported'
        ELSE 'ok'
    END AS status
FROM positions
LEFT JOIN portfolios
    ON portfolios.rssd_id = positions.rssd_id AND portfolios.report_date = positions.report_date
    AND portfolios.portfolio = positions.portfolio
