-- Layer: core
WITH lines AS (
    SELECT
        basis, rssd_id, report_date,
        max(if(concept = 'total_assets', value, NULL)) AS total_assets,
        max(if(concept = 'total_liabilities', value, NULL)) AS total_liabilities,
        max(if(concept = 'equity', value, NULL)) AS equity,
        max(if(concept = 'tier1_capital', value, NULL)) AS tier1_capital,
        max(if(concept = 'gross_loans', value, NULL)) AS gross_loans,
        max(if(concept = 'deposits', value, NULL)) AS deposits,
        max(if(concept = 'unused_ci_commitments', value, NULL)) AS unused_ci_commitments,
        max(if(concept = 'minority_interest', value, NULL)) AS minority_interest,
        max(if(concept = 'preferred_stock', value, NULL)) AS preferred_stock,
        max(if(concept = 'common_shares', value, NULL)) AS common_shares,
        max(if(concept = 'risk_weighted_assets', value, NULL)) AS risk_weighted_assets,
        max(if(concept = 'consumer_loans', value, NULL)) AS consumer_loans,
        max(if(concept = 'unused_card_commitments', value, NULL)) AS unused_card_commitments,
        max(if(concept = 'uninsured_deposits', value, NULL)) AS uninsured_deposits,
        max(if(concept = 'rate_derivatives', value, NULL)) AS rate_derivatives,
        max(if(concept = 'net_income_ytd', value, NULL)) AS net_income_ytd,
        max(if(concept = 'net_interest_income_ytd', value, NULL)) AS net_interest_income_ytd,
        max(if(concept = 'noninterest_income_ytd', value, NULL)) AS noninterest_income_ytd,
        max(if(concept = 'interest_income_ytd', value, NULL)) AS interest_income_ytd,
        max(if(concept = 'tier_code', value, NULL)) AS tier_code,
        max(if(concept = 'foreign_deposits', value, NULL)) AS foreign_deposits,
        max(if(concept = 'common_stock', value, NULL)) AS common_stock,
        max(if(concept = 'other_equity', value, NULL)) AS other_equity,
        max(if(concept = 'guaranteed_past_due', value, NULL)) AS guaranteed_past_due_loans,
        max(if(concept = 'guaranteed_nonaccrual', value, NULL)) AS guaranteed_nonaccrual_loans,
        max(if(concept = 'aoci_opt_out', value, NULL)) AS aoci_opt_out,
        max(if(concept = 'afs_fair_value', value, NULL)) - max(if(concept = 'afs_cost', value, NULL)) AS afs_gain,
        total_or_parts(
            max(if(concept = 'past_due_loans', value, NULL)),
            max(if(concept = 'past_due_real_estate', value, NULL))
            + max(if(concept = 'past_due_consumer', value, NULL))
            + max(if(concept = 'past_due_other', value, NULL))
        ) AS past_due_loans,
        total_or_parts(
            max(if(concept = 'nonaccrual_loans', value, NULL)),
            max(if(concept = 'nonaccrual_real_estate', value, NULL))
            + max(if(concept = 'nonaccrual_consumer', value, NULL))
            + max(if(concept = 'nonaccrual_other', value, NULL))
        ) AS nonaccrual_loans,
        max(if(concept = 'htm_fair_value', value, NULL)) - max(if(concept = 'htm_cost', value, NULL))
        + max(if(concept = 'afs_fair_value', value, NULL)) - max(if(concept = 'afs_cost', value, NULL))
            AS unrealized_securities_gain
    FROM concept_values
    -- Every condition above is tried on every row, so the other concepts are dropped first.
    WHERE concept IN (
        'total_assets', 'total_liabilities', 'equity', 'tier1_capital', 'gross_loans', 'deposits', 'unused_ci_commitments',
        'minority_interest', 'preferred_stock', 'common_shares', 'risk_weighted_assets', 'consumer_loans',
        'unused_card_commitments', 'uninsured_deposits', 'rate_derivatives', 'net_income_ytd', 'net_interest_income_ytd',
        'noninterest_income_ytd', 'interest_income_ytd', 'tier_code', 'foreign_deposits', 'common_stock', 'other_equity',
        'guaranteed_past_due', 'guaranteed_nonaccrual', 'aoci_opt_out', 'afs_fair_value', 'afs_cost', 'past_due_loans',
        'past_due_real_estate', 'past_due_consumer', 'past_due_other', 'nonaccrual_loans', 'nonaccrual_real_estate',
        'nonaccrual_consumer', 'nonaccrual_other', 'htm_fair_value', 'htm_cost'
    )
    GROUP BY basis, rssd_id, report_date
),
filings AS (
    SELECT
        CASE filers.form WHEN 'y9c' THEN 'y9c' ELSE 'call_bank' END AS basis,
        filers.rssd_id, filers.report_date, filers.name,
        filers.form = 'call' OR (lines.tier_code IS DISTINCT FROM 2 AND parent.rssd_id IS NULL) AS is_top_tier,
        -- Basel III brought gains on AFS securities into capital by a fifth each year from 2014, unless a bank opts
        -- out. In 2014 only the banks that could not opt out were asked.
        CASE
            WHEN lines.aoci_opt_out = 0 THEN lines.afs_gain * least((year(filers.report_date) - 2013) / 5, 1)
            WHEN lines.aoci_opt_out = 1 OR year(filers.report_date) < 2015 THEN 0
        END AS afs_gain_in_tier1,
        CASE
            WHEN filers.report_date < (SELECT min(valid_from) FROM item_map) THEN 'dated before the item map starts'
            WHEN unit.is_refused THEN 'its unit seems not to be thousands of dollars'
            WHEN lines.total_assets IS NULL OR lines.total_assets <= 0 THEN 'no total assets'
            WHEN abs(lines.total_assets - lines.total_liabilities - lines.equity - coalesce(lines.minority_interest, 0))
                > greatest($filings__balance_tolerance * lines.total_assets, 0.01)
                THEN 'assets differ from liabilities plus equity'
            WHEN greatest(lines.gross_loans, lines.deposits, lines.tier1_capital, lines.nonaccrual_loans, lines.past_due_loans)
                > 2 * lines.total_assets THEN 'a line is over twice its assets, as if in another unit'
            ELSE 'ok'
        END AS status
    FROM filers
    LEFT JOIN lines
        ON lines.basis = CASE filers.form WHEN 'y9c' THEN 'y9c' ELSE 'call_bank' END
        AND lines.rssd_id = filers.rssd_id AND lines.report_date = filers.report_date
    LEFT JOIN unit_doubts AS unit ON unit.form = filers.form AND unit.rssd_id = filers.rssd_id AND unit.report_date = filers.report_date
    LEFT JOIN filers AS parent
        ON parent.form = 'y9c' AND parent.report_date = filers.report_date
        AND parent.rssd_id = nullif(filers.holder_rssd_id, filers.rssd_id)
),
entities AS (
    SELECT basis, rssd_id, report_date, name, 1 AS member_banks, is_top_tier, afs_gain_in_tier1, status FROM filings
    UNION ALL
    SELECT
        'call_group', holders.group_rssd_id, holders.report_date, min(holders.group_name), count(*), true,
        complete_sum(filings.afs_gain_in_tier1::DECIMAL(18, 6)),
        CASE
            WHEN bool_and(filings.status = 'ok') THEN 'ok'
            ELSE 'member bank: ' || min(filings.status) FILTER (WHERE filings.status <> 'ok')
        END
    FROM holders
    JOIN filings
        ON filings.basis = 'call_bank' AND filings.rssd_id = holders.rssd_id
        AND filings.report_date = holders.report_date
    GROUP BY holders.group_rssd_id, holders.report_date
)
SELECT
    entities.basis,
    entities.rssd_id,
    entities.report_date,
    entities.name,
    lines.total_assets,
    lines.total_liabilities,
    lines.equity,
    lines.tier1_capital,
    lines.gross_loans,
    lines.deposits,
    lines.unused_ci_commitments,
    lines.minority_interest,
    lines.preferred_stock,
    lines.common_shares,
    lines.risk_weighted_assets,
    lines.consumer_loans,
    lines.unused_card_commitments,
    lines.uninsured_deposits,
    lines.rate_derivatives,
    lines.net_income_ytd,
    lines.net_interest_income_ytd,
    lines.noninterest_income_ytd,
    lines.interest_income_ytd,
    lines.nonaccrual_loans,
    lines.unrealized_securities_gain,
    lines.past_due_loans + lines.nonaccrual_loans AS nonperforming_loans,
    lines.guaranteed_past_due_loans,
    lines.guaranteed_nonaccrual_loans,
    lines.foreign_deposits,
    lines.common_stock,
    lines.other_equity,
    entities.afs_gain_in_tier1,
    entities.member_banks,
    entities.is_top_tier,
    entities.status
FROM entities
LEFT JOIN lines
    ON lines.basis = entities.basis AND lines.rssd_id = entities.rssd_id AND lines.report_date = entities.report_date
