-- Layer: marts
WITH exposures AS (
    SELECT
        sheet.basis, sheet.rssd_id, sheet.report_date, sheet.unused_ci_commitments, liquidity.liquidity_risk,
        sheet.report_date + $filings__known_after_days::INT AS known_on
    FROM balance_sheets AS sheet
    JOIN liquidity_risk AS liquidity
        ON liquidity.basis = sheet.basis AND liquidity.rssd_id = sheet.rssd_id
        AND liquidity.report_date = sheet.report_date
    WHERE sheet.status = 'ok'
),
candidates AS (
    SELECT
        firm.ticker, firm.date, own.basis, own.report_date, own.unused_ci_commitments, own.liquidity_risk
    FROM market_inputs AS firm
    ASOF JOIN (SELECT * FROM exposures WHERE basis <> 'call_group') AS own
        ON own.rssd_id = firm.rssd_id AND own.known_on <= firm.date
    -- A Call Report that was passed over for a plain balance sheet covers only a part of the firm.
    WHERE $srisk_c__basis = 'own_filing' AND (own.basis <> 'call_bank' OR firm.debt_source IS DISTINCT FROM 'plain')
    UNION ALL
    SELECT firm.ticker, firm.date, banks.basis, banks.report_date, banks.unused_ci_commitments, banks.liquidity_risk
    FROM market_inputs AS firm
    ASOF JOIN (SELECT * FROM exposures WHERE basis = 'call_group') AS banks
        ON banks.rssd_id = firm.rssd_id AND banks.known_on <= firm.date
),
-- Without a current filing of its own, a holder falls back on its banks' Call Reports.
current_exposures AS (
    SELECT ticker, date, basis, report_date, unused_ci_commitments, liquidity_risk
    FROM candidates
    WHERE date - report_date <= $filings__expires_after_days
    QUALIFY row_number() OVER (PARTITION BY ticker, date ORDER BY basis = 'call_group') = 1
),
addons AS (
    SELECT
        firm.ticker, firm.date, scenarios.scenario, firm.rssd_id, firm.srisk, firm.k, firm.lrmes, firm.market_cap,
        filed.basis, filed.report_date, filed.unused_ci_commitments, filed.liquidity_risk,
        scenarios.drawdown_rate, scenarios.gamma,
        firm.k * scenarios.drawdown_rate * filed.unused_ci_commitments AS drawdown_addon,
        CASE WHEN $srisk_c__as_in_paper_tables THEN 1 ELSE 1 - firm.k END * firm.market_cap
        -- Total LRMES is capped at 1. Not least(), which would skip a NULL.
        * CASE
            WHEN scenarios.gamma * filed.liquidity_risk > 1 - firm.lrmes THEN 1 - firm.lrmes
            WHEN firm.lrmes IS NOT NULL THEN scenarios.gamma * filed.liquidity_risk
        END AS repricing_addon,
        CASE
            WHEN firm.status <> 'ok' THEN firm.status
            WHEN filed.ticker IS NULL THEN 'no current filing'
            WHEN filed.unused_ci_commitments IS NULL THEN 'unused C&I commitments not reported'
            WHEN filed.liquidity_risk IS NULL THEN 'no liquidity risk'
            WHEN scenarios.gamma + scenarios.drawdown_rate IS NULL THEN 'the scenario could not be estimated'
            ELSE 'ok'
        END AS status
    FROM srisk AS firm
    CROSS JOIN srisk_c_scenarios AS scenarios
    LEFT JOIN current_exposures AS filed ON filed.ticker = firm.ticker AND filed.date = firm.date
)
SELECT
    ticker, date, scenario, srisk, drawdown_addon, repricing_addon,
    srisk + drawdown_addon + repricing_addon AS srisk_c,
    rssd_id, basis, report_date, unused_ci_commitments, liquidity_risk, drawdown_rate, gamma, k, lrmes, market_cap, status
FROM addons
