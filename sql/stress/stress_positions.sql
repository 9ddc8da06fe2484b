-- Layer: marts
WITH lines AS (
    SELECT
        basis, rssd_id, report_date,
        max(if(concept = 'first_lien_loans', value, NULL)) AS first_liens,
        max(if(concept = 'multifamily_loans', value, NULL)) AS multifamily,
        max(if(concept = 'card_loans', value, NULL)) AS cards,
        max(if(concept = 'fed_funds_sold', value, NULL)) AS fed_funds_sold,
        max(if(concept = 'afs_fair_value', value, NULL)) AS afs_value,
        afs_value - max(if(concept = 'afs_cost', value, NULL)) AS afs_gain,
        max(if(concept = 'htm_fair_value', value, NULL)) AS htm_value,
        htm_value - max(if(concept = 'htm_cost', value, NULL)) AS htm_gain
    FROM concept_values
    WHERE concept IN (
        'first_lien_loans', 'multifamily_loans', 'card_loans', 'fed_funds_sold', 'afs_fair_value', 'afs_cost', 'htm_fair_value', 'htm_cost'
    )
    GROUP BY basis, rssd_id, report_date
),
-- The Y-9C has no maturities and no uninsured deposits, so a holder takes those of its banks.
marks AS (
    SELECT
        unnest(if(marks.basis = 'call_group', ['call_group', 'y9c'], [marks.basis])) AS basis, marks.rssd_id, marks.report_date,
        sheet.total_assets, marks.loans_gain, marks.liabilities_gain, run.uninsured_share * sheet.deposits AS uninsured_deposits
    FROM rate_scenarios AS marks
    JOIN balance_sheets AS sheet ON sheet.basis = marks.basis AND sheet.rssd_id = marks.rssd_id AND sheet.report_date = marks.report_date
    LEFT JOIN run_risk AS run ON run.basis = marks.basis AND run.rssd_id = marks.rssd_id AND run.report_date = marks.report_date
    WHERE marks.scenario = 'today'
),
joined AS (
    SELECT
        own.basis, own.bank, own.rssd_id, own.report_date, own.name, own.source, own.status, own.doubt, own.total_assets,
        own.tier1_capital, own.allowance, own.gross_loans, own.net_chargeoffs, own.residential_loans, own.commercial_mortgages,
        own.consumer_loans, own.construction_loans AS construction, own.ci_loans AS ci,
        coalesce(own.leverage_assets, own.tier1_capital / own.reported_leverage_ratio, own.total_assets) AS leverage_base,
        coalesce(own.risk_weighted_assets, own.total_capital / own.reported_total_capital_ratio) AS risk_weighted,
        coalesce(own.cet1_capital, own.reported_cet1_ratio * risk_weighted) AS cet1,
        own.net_interest_income + own.noninterest_income - own.noninterest_expense + coalesce(own.amortization, 0) AS revenue,
        -- The FDIC's totals do not split home loans.
        if(own.source = 'fdic', 0.8 * own.residential_loans, lines.first_liens) AS first_liens,
        coalesce(lines.multifamily, fdic.multifamily_loans) AS multifamily, coalesce(lines.cards, fdic.card_loans) AS cards,
        sheet.preferred_stock, own.cash + lines.fed_funds_sold AS liquid_assets, lines.afs_value, lines.afs_gain, lines.htm_value, lines.htm_gain,
        CASE
            WHEN lines.afs_value = 0 OR sheet.afs_gain_in_tier1 = 0 THEN 0
            ELSE bounded(sheet.afs_gain_in_tier1 / nullif(lines.afs_gain, 0), 0, 1)
        END AS afs_share_in_capital,
        marks.loans_gain, own.equity + lines.htm_gain + marks.loans_gain + marks.liabilities_gain AS marked_equity, marks.uninsured_deposits
    FROM ratio_lines AS own
    LEFT JOIN projection_dates AS dates ON dates.report_date = own.report_date
    LEFT JOIN lines ON lines.basis = own.basis AND lines.rssd_id = own.rssd_id AND lines.report_date = own.report_date
    LEFT JOIN balance_sheets AS sheet ON sheet.basis = own.basis AND sheet.rssd_id = own.rssd_id AND sheet.report_date = own.report_date
    LEFT JOIN fdic_financials AS fdic ON fdic.fdic_cert = if(own.source = 'fdic', own.fdic_cert, NULL) AND fdic.report_date = own.report_date
    LEFT JOIN marks
        ON marks.basis = own.basis AND marks.rssd_id = own.rssd_id AND marks.report_date = own.report_date
        AND marks.total_assets >= 0.75 * own.total_assets
    WHERE own.source = 'filing' OR dates.report_date IS NOT NULL
)
SELECT
    basis, bank, rssd_id, report_date, name, source, total_assets, tier1_capital, leverage_base AS leverage_assets, cet1 AS cet1_capital,
    risk_weighted AS risk_weighted_assets, preferred_stock, allowance, revenue, net_chargeoffs, gross_loans,
    first_liens, residential_loans - first_liens AS junior_liens, construction, multifamily, commercial_mortgages - multifamily AS nonresidential,
    ci, cards, consumer_loans - cards AS other_consumer,
    bounded(gross_loans - residential_loans - construction - commercial_mortgages - ci - consumer_loans, 0, gross_loans) AS other,
    liquid_assets, afs_value, afs_gain, afs_share_in_capital, htm_value, htm_gain, loans_gain, marked_equity, uninsured_deposits,
    CASE
        WHEN status <> 'ok' THEN status
        WHEN tier1_capital IS NULL OR NOT leverage_base > 0 THEN 'Tier 1 capital is not reported'
        ELSE 'ok'
    END AS status,
    doubt
FROM joined
