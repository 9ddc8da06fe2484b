-- Layer: marts
WITH lines AS (
    SELECT rssd_id, report_date, value AS over_limit FROM concept_values WHERE basis = 'call_bank' AND concept = 'deposits_over_limit'
),
interest AS (
    SELECT filer_id AS rssd_id, report_date, quarter_flow FROM income_flows WHERE basis = 'call_bank' AND concept = 'deposit_interest_ytd'
),
estimates AS (
    SELECT fdic_cert, report_date, insured_share FROM fdic_financials WHERE insured_share IS NOT NULL
),
ten_year AS (
    SELECT date, zero_yield FROM yield_curves WHERE curve = 'treasury' AND maturity = 10
),
funding AS (
    SELECT
        sheet.rssd_id, sheet.report_date, sheet.deposits, coalesce(sheet.foreign_deposits, 0) AS foreign_deposits,
        sheet.deposits - coalesce(sheet.foreign_deposits, 0) AS domestic,
        -- The FDIC publishes after the Call Reports, so its estimate of the quarter before may have to serve.
        (1 - coalesce(estimate.insured_share, earlier.insured_share)) * domestic AS estimated,
        -- A trust company without deposits is in no FDIC file, and would leave its whole group without a figure.
        bounded(coalesce(sheet.uninsured_deposits, estimated, lines.over_limit, if(domestic = 0, 0, NULL)), 0, domestic) AS uninsured,
        CASE
            WHEN sheet.uninsured_deposits IS NOT NULL THEN 'reported'
            WHEN estimated IS NOT NULL THEN 'fdic'
            WHEN lines.over_limit IS NOT NULL THEN 'large_accounts'
        END AS uninsured_source,
        4 * interest.quarter_flow / nullif(domestic, 0) AS deposit_rate,
        ten_year.zero_yield AS market_rate
    FROM balance_sheets AS sheet
    JOIN filers ON filers.form = 'call' AND filers.rssd_id = sheet.rssd_id AND filers.report_date = sheet.report_date
    LEFT JOIN lines ON lines.rssd_id = sheet.rssd_id AND lines.report_date = sheet.report_date
    LEFT JOIN interest ON interest.rssd_id = sheet.rssd_id AND interest.report_date = sheet.report_date
    LEFT JOIN estimates AS estimate ON estimate.fdic_cert = filers.fdic_cert AND estimate.report_date = sheet.report_date
    LEFT JOIN estimates AS earlier ON earlier.fdic_cert = filers.fdic_cert AND earlier.report_date = quarter_before(sheet.report_date)
    LEFT JOIN ten_year ON last_day(ten_year.date) = sheet.report_date
    WHERE sheet.basis = 'call_bank'
),
banks AS (
    SELECT
        rssd_id, report_date, uninsured_source, deposit_rate, market_rate,
        uninsured + foreign_deposits AS uninsured_deposits,
        domestic - uninsured AS insured_deposits,
        -- A bank can shed deposits that cost more than they earn, so they are never worth less than nothing.
        if(domestic = 0, 0, bounded(market_rate - deposit_rate - $run_risk__deposit_cost, 0, 1) / (market_rate + $run_risk__deposit_decay))
            * insured_deposits AS deposit_value
    FROM funding
),
both_bases AS (
    SELECT
        'call_bank' AS basis, rssd_id, report_date, uninsured_deposits, insured_deposits, deposit_value, uninsured_source,
        deposit_rate, market_rate
    FROM banks
    UNION ALL
    SELECT
        'call_group', holders.group_rssd_id, banks.report_date, complete_sum(uninsured_deposits::DECIMAL(18, 6)),
        complete_sum(insured_deposits::DECIMAL(18, 6)), complete_sum(deposit_value::DECIMAL(18, 9)),
        arg_max(uninsured_source, (uninsured_deposits, banks.rssd_id)),
        weighted_mean(deposit_rate, insured_deposits, banks.rssd_id), max(market_rate)
    FROM banks
    JOIN holders ON holders.rssd_id = banks.rssd_id AND holders.report_date = banks.report_date
    GROUP BY holders.group_rssd_id, banks.report_date
)
SELECT
    own.basis, own.rssd_id, own.report_date, sheet.total_assets,
    own.uninsured_deposits / nullif(sheet.deposits, 0) AS uninsured_share,
    marks.marked_equity,
    own.deposit_value,
    marks.marked_equity + own.deposit_value AS equity_after_run,
    equity_after_run / sheet.total_assets AS equity_after_run_to_assets,
    own.uninsured_source, own.insured_deposits, own.deposit_rate, own.market_rate,
    CASE
        WHEN equity_after_run IS NOT NULL THEN 'ok'
        WHEN sheet.status <> 'ok' THEN sheet.status
        WHEN marks.marked_equity IS NULL THEN coalesce(nullif(marks.status, 'ok'), 'no yield curve, or no maturity buckets')
        WHEN own.uninsured_deposits IS NULL THEN 'uninsured deposits are neither reported nor in fdic/'
        WHEN own.market_rate IS NULL THEN 'no yield curve'
        WHEN EXISTS (SELECT 1 FROM interest WHERE rssd_id = own.rssd_id AND report_date = own.report_date AND quarter_flow IS NULL)
            THEN 'its income restarted in the quarter''s last days'
        ELSE 'interest on deposits not reported'
    END AS status
FROM both_bases AS own
JOIN balance_sheets AS sheet ON sheet.basis = own.basis AND sheet.rssd_id = own.rssd_id AND sheet.report_date = own.report_date
LEFT JOIN rate_scenarios AS marks
    ON marks.basis = own.basis AND marks.rssd_id = own.rssd_id AND marks.report_date = own.report_date AND marks.scenario = 'today'
