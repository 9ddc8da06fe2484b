-- Layer: core
WITH lines AS (
    SELECT
        basis, rssd_id, report_date,
        max(if(concept = 'allowance', value, NULL)) AS allowance,
        max(if(concept = 'foreclosed_property', value, NULL)) AS foreclosed_property,
        max(if(concept = 'late_loans', value, NULL)) AS late_loans,
        max(if(concept = 'intangibles', value, NULL)) AS intangibles,
        max(if(concept = 'cet1_capital', value, NULL)) AS cet1_capital,
        max(if(concept = 'total_capital', value, NULL)) AS total_capital,
        max(if(concept = 'leverage_assets', value, NULL)) AS leverage_assets,
        max(if(concept = 'construction_loans', value, NULL)) AS construction_loans,
        max(if(concept = 'other_cre_loans', value, NULL)) AS other_cre_loans,
        max(if(concept = 'commercial_mortgages', value, NULL)) AS commercial_mortgages,
        max(if(concept = 'residential_loans', value, NULL)) AS residential_loans,
        max(if(concept = 'ci_loans', value, NULL)) AS ci_loans,
        max(if(concept = 'brokered_deposits', value, NULL)) AS brokered_deposits,
        max(if(concept = 'noninterest_deposits', value, NULL)) AS noninterest_deposits,
        max(if(concept = 'other_earning_assets', value, NULL)) AS other_earning_assets,
        max(if(concept = 'cash', value, NULL)) AS cash,
        max(if(concept = 'fed_funds_sold', value, NULL)) AS fed_funds_sold,
        max(if(concept = 'htm_cost', value, NULL)) AS htm_cost,
        max(if(concept = 'afs_fair_value', value, NULL)) AS afs_fair_value,
        max(if(concept = 'fed_funds_purchased', value, NULL)) AS fed_funds_purchased,
        max(if(concept = 'other_borrowings', value, NULL)) AS other_borrowings,
        max(if(concept = 'subordinated_debt', value, NULL)) AS subordinated_debt
    FROM concept_values
    WHERE concept IN (
        'allowance', 'foreclosed_property', 'late_loans', 'intangibles', 'cet1_capital', 'total_capital', 'leverage_assets',
        'construction_loans', 'other_cre_loans', 'commercial_mortgages', 'residential_loans', 'ci_loans', 'brokered_deposits',
        'noninterest_deposits', 'other_earning_assets', 'cash', 'fed_funds_sold', 'htm_cost', 'afs_fair_value',
        'fed_funds_purchased', 'other_borrowings', 'subordinated_debt'
    )
    GROUP BY basis, rssd_id, report_date
),
flows AS (
    SELECT
        basis, filer_id, report_date,
        max(if(concept = 'net_income_ytd', year_to_date, NULL)) * 4 / quarter(report_date) AS net_income,
        max(if(concept = 'interest_income_ytd', year_to_date, NULL)) * 4 / quarter(report_date) AS interest_income,
        max(if(concept = 'net_interest_income_ytd', year_to_date, NULL)) * 4 / quarter(report_date) AS net_interest_income,
        max(if(concept = 'noninterest_income_ytd', year_to_date, NULL)) * 4 / quarter(report_date) AS noninterest_income,
        max(if(concept = 'noninterest_expense_ytd', year_to_date, NULL)) * 4 / quarter(report_date) AS noninterest_expense,
        max(if(concept = 'amortization_ytd', year_to_date, NULL)) * 4 / quarter(report_date) AS amortization,
        max(if(concept = 'provision_ytd', year_to_date, NULL)) * 4 / quarter(report_date) AS provision,
        max(if(concept = 'net_chargeoffs_ytd', year_to_date, NULL)) * 4 / quarter(report_date) AS net_chargeoffs,
        max(if(concept = 'net_income_ytd' AND NOT is_average, quarter_flow, NULL)) * 4 AS net_income_quarter,
        max(if(concept = 'net_interest_income_ytd' AND NOT is_average, quarter_flow, NULL)) * 4 AS net_interest_income_quarter,
        max(if(concept = 'net_chargeoffs_ytd' AND NOT is_average, quarter_flow, NULL)) * 4 AS net_chargeoffs_quarter,
        bool_or(is_estimated) AS is_estimated
    FROM income_flows
    GROUP BY basis, filer_id, report_date
),
calls AS (
    SELECT rssd_id, fdic_cert, report_date FROM filers WHERE form = 'call'
),
totals AS (
    SELECT fdic.fdic_cert, fdic.report_date, coalesce(fdic.rssd_id, known.rssd_id) AS rssd_id, coalesce(fdic.name, known.name) AS name
    FROM fdic_financials AS fdic
    LEFT JOIN fdic_identities AS known ON known.fdic_cert = fdic.fdic_cert AND known.report_date = fdic.report_date
    ANTI JOIN calls ON calls.fdic_cert = fdic.fdic_cert AND calls.report_date = fdic.report_date
    -- Branches of foreign banks have no equity.
    WHERE fdic.total_assets > 0 AND fdic.equity IS NOT NULL
),
-- A merger can leave two certificates with one RSSD id. The later one keeps it.
unfiled AS (
    SELECT
        fdic_cert, report_date, name,
        if(fdic_cert = max(fdic_cert) OVER (PARTITION BY rssd_id, report_date), rssd_id, NULL) AS rssd_id
    FROM totals
    ANTI JOIN calls USING (rssd_id, report_date)
),
both_sources AS (
    SELECT
        sheet.basis, sheet.report_date, sheet.rssd_id, calls.fdic_cert, sheet.name, 'filing' AS source, sheet.status, sheet.caution,
        sheet.total_assets, sheet.equity, sheet.tier1_capital, sheet.gross_loans, sheet.nonperforming_loans, sheet.deposits,
        sheet.unrealized_securities_gain, sheet.risk_weighted_assets, sheet.consumer_loans,
        bounded(sheet.guaranteed_past_due_loans + sheet.guaranteed_nonaccrual_loans, 0, sheet.nonperforming_loans) AS guaranteed_loans,
        lines.allowance, lines.foreclosed_property, lines.late_loans, lines.intangibles, lines.cet1_capital, lines.total_capital,
        lines.leverage_assets, lines.construction_loans, lines.construction_loans + lines.other_cre_loans AS cre_loans,
        lines.commercial_mortgages, lines.residential_loans, lines.ci_loans, lines.brokered_deposits, lines.noninterest_deposits,
        lines.fed_funds_purchased + lines.other_borrowings + lines.subordinated_debt AS borrowings,
        lines.cash, lines.htm_cost + lines.afs_fair_value AS securities,
        lines.other_earning_assets + securities + lines.fed_funds_sold + sheet.gross_loans - lines.allowance AS earning_assets,
        NULL AS reported_leverage_ratio, NULL AS reported_cet1_ratio, NULL AS reported_total_capital_ratio
    FROM balance_sheets AS sheet
    LEFT JOIN lines ON lines.basis = sheet.basis AND lines.rssd_id = sheet.rssd_id AND lines.report_date = sheet.report_date
    LEFT JOIN calls ON calls.rssd_id = if(sheet.basis = 'call_bank', sheet.rssd_id, NULL) AND calls.report_date = sheet.report_date
    UNION ALL
    SELECT
        'call_bank', fdic.report_date, unfiled.rssd_id, fdic.fdic_cert, unfiled.name, 'fdic', 'ok', NULL,
        fdic.total_assets, fdic.equity, nullif(fdic.tier1_capital, 0), fdic.gross_loans, fdic.nonperforming_loans, fdic.deposits,
        NULL, NULL, fdic.consumer_loans,
        guarantee.guaranteed_bad_loans,
        fdic.loan_loss_reserve, fdic.foreclosed_property, fdic.late_assets, fdic.intangibles, NULL, fdic.tier1_capital + nullif(fdic.tier2_capital, 0),
        NULL, fdic.construction_loans, fdic.construction_loans + fdic.multifamily_loans + fdic.investor_property_loans + fdic.unsecured_cre_loans,
        fdic.multifamily_loans + fdic.nonresidential_loans, fdic.residential_loans, fdic.ci_loans, fdic.brokered_deposits, NULL,
        NULL,
        fdic.cash, fdic.securities,
        fdic.earning_assets,
        fdic.reported_leverage_ratio, fdic.reported_cet1_ratio, fdic.reported_total_capital_ratio
    FROM unfiled
    JOIN fdic_financials AS fdic ON fdic.fdic_cert = unfiled.fdic_cert AND fdic.report_date = unfiled.report_date
    LEFT JOIN fdic_guarantees AS guarantee ON guarantee.fdic_cert = fdic.fdic_cert AND guarantee.report_date = fdic.report_date
)
SELECT
    own.basis, coalesce(own.rssd_id::VARCHAR, 'CERT-' || own.fdic_cert) AS bank, own.report_date, own.rssd_id, own.fdic_cert,
    own.name, own.source, own.status,
    nullif(concat_ws(
        '; ', own.caution,
        if(flows.is_estimated, 'the year''s income seems restarted or restated, as after a merger, so its flows are unsure', NULL)
    ), '') AS doubt,
    coalesce(own.total_capital, own.tier1_capital + own.allowance) AS capital,
    own.total_assets, own.equity, own.tier1_capital, own.gross_loans, own.nonperforming_loans, own.deposits,
    own.unrealized_securities_gain, own.risk_weighted_assets, own.consumer_loans, own.guaranteed_loans, own.allowance,
    own.foreclosed_property, own.late_loans, own.intangibles, own.cet1_capital, own.total_capital, own.leverage_assets,
    own.construction_loans, own.cre_loans, own.commercial_mortgages, own.residential_loans, own.ci_loans, own.brokered_deposits,
    own.noninterest_deposits, own.borrowings, own.cash, own.securities, own.earning_assets, flows.net_income,
    flows.interest_income, flows.net_interest_income, flows.noninterest_income, flows.noninterest_expense, flows.amortization,
    flows.provision, flows.net_chargeoffs, flows.net_income_quarter, flows.net_interest_income_quarter,
    flows.net_chargeoffs_quarter, own.reported_leverage_ratio, own.reported_cet1_ratio, own.reported_total_capital_ratio
FROM both_sources AS own
LEFT JOIN flows
    ON flows.basis = if(own.source = 'fdic', 'fdic', own.basis) AND flows.filer_id = if(own.source = 'fdic', own.fdic_cert, own.rssd_id)
    AND flows.report_date = own.report_date
