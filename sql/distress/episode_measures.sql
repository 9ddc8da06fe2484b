-- Layer: studies
-- Each measure as it was known before an episode, signed so that higher is riskier. A subject is a ticker or a certificate.
WITH filing_dates AS (
    SELECT episode, source, max(report_date) AS report_date
    FROM episodes
    JOIN (
        SELECT DISTINCT basis AS source, report_date FROM balance_sheets
        UNION ALL
        SELECT DISTINCT 'fdic', report_date FROM failure_risk
    ) AS filed ON known_on - report_date BETWEEN $filings__known_after_days AND $filings__expires_after_days
    GROUP BY episode, source
),
market_dates AS (
    SELECT episode, max(date) AS date
    FROM episodes
    JOIN (SELECT DISTINCT date FROM firm_dates) AS measured ON known_on - date BETWEEN 0 AND 95
    GROUP BY episode
),
stocks AS (
    SELECT episode, firm.ticker, firm.date, firm.rssd_id FROM market_dates JOIN firm_dates AS firm ON firm.date = market_dates.date
),
from_market AS (
    SELECT
        stocks.episode, stocks.ticker,
        unnest([
            'LRMES from beta', 'LRMES, simulated', 'SRISK over market cap', 'Debt over market cap', 'Distance to default',
            'Asset volatility', 'ΔCoVaR', 'Historical MES'
        ]) AS measure,
        unnest([
            lrmes.lrmes_beta, lrmes.lrmes_simulated, srisk.srisk / srisk.market_cap, srisk.debt / srisk.market_cap,
            -merton.distance_to_default, merton.asset_volatility, covar.delta_covar, covar.historical_mes
        ]) AS risk
    FROM stocks
    JOIN lrmes ON lrmes.ticker = stocks.ticker AND lrmes.date = stocks.date
    JOIN srisk ON srisk.ticker = stocks.ticker AND srisk.date = stocks.date
    JOIN merton_volatility AS merton ON merton.ticker = stocks.ticker AND merton.date = stocks.date
    JOIN covar ON covar.ticker = stocks.ticker AND covar.date = stocks.date
    UNION ALL
    SELECT stocks.episode, stocks.ticker, 'Connectedness, given', spillovers.to_others
    FROM stocks
    JOIN spillovers ON spillovers.ticker = stocks.ticker AND spillovers.date = stocks.date
),
from_filings AS (
    SELECT
        filing_dates.episode, sheet.basis, sheet.rssd_id, sheet.report_date,
        unnest(['Liquidity risk', 'Inflation ΔV', 'Equity after a run', 'Uninsured share', 'Unrealized securities loss']) AS measure,
        unnest([
            liquidity.liquidity_risk, -losses.delta_v_to_tier1, -run.equity_after_run_to_assets, run.uninsured_share,
            CASE WHEN sheet.tier1_capital > 0 THEN -sheet.unrealized_securities_gain / sheet.tier1_capital END
        ]) AS risk
    FROM filing_dates
    JOIN balance_sheets AS sheet ON sheet.basis = filing_dates.source AND sheet.report_date = filing_dates.report_date
    LEFT JOIN liquidity_risk AS liquidity
        ON liquidity.basis = sheet.basis AND liquidity.rssd_id = sheet.rssd_id AND liquidity.report_date = sheet.report_date
    LEFT JOIN inflation_losses AS losses
        ON losses.basis = sheet.basis AND losses.rssd_id = sheet.rssd_id AND losses.report_date = sheet.report_date
    LEFT JOIN run_risk AS run ON run.basis = sheet.basis AND run.rssd_id = sheet.rssd_id AND run.report_date = sheet.report_date
    WHERE sheet.status = 'ok'
),
from_fdic AS (
    SELECT
        filing_dates.episode, bank.fdic_cert, bank.rssd_id, bank.total_assets,
        unnest(['Failure risk', 'CSI', 'Texas ratio']) AS measure,
        unnest([bank.probability, -coalesce(bank.csi, if(bank.zone = 'red', -1e9, 1e9)), coalesce(bank.texas_ratio, 1e9)]) AS risk
    FROM filing_dates
    JOIN failure_risk AS bank ON bank.report_date = filing_dates.report_date
    WHERE filing_dates.source = 'fdic' AND bank.zone IS NOT NULL
),
-- Holder maps seldom reach back, so a bank is taken to be with the first holder known for it.
first_holders AS (
    SELECT rssd_id, arg_min(group_rssd_id, report_date) AS holder FROM holders GROUP BY rssd_id
),
holders_then AS (
    SELECT filing_dates.episode, holders.rssd_id, holders.group_rssd_id AS holder
    FROM filing_dates
    JOIN holders ON holders.report_date = filing_dates.report_date
    WHERE filing_dates.source = 'call_bank'
),
found AS (
    SELECT episode, 'market' AS kind, 'stock' AS level, ticker AS subject, measure, risk, 0 AS preference FROM from_market
    UNION ALL
    SELECT stocks.episode, 'filings', 'stock', stocks.ticker, filed.measure, filed.risk, (filed.basis = 'call_group')::INT
    FROM stocks
    JOIN from_filings AS filed ON filed.episode = stocks.episode AND filed.rssd_id = stocks.rssd_id
    UNION ALL
    SELECT stocks.episode, 'filings', 'stock', stocks.ticker, bank.measure, bank.risk, -bank.total_assets
    FROM from_fdic AS bank
    LEFT JOIN holders_then ON holders_then.episode = bank.episode AND holders_then.rssd_id = bank.rssd_id
    LEFT JOIN first_holders ON first_holders.rssd_id = bank.rssd_id
    JOIN stocks ON stocks.episode = bank.episode AND stocks.rssd_id = coalesce(holders_then.holder, first_holders.holder, bank.rssd_id)
    UNION ALL
    SELECT episode, 'filings', 'bank', fdic_cert::VARCHAR, measure, risk, 0 FROM from_fdic
    UNION ALL
    SELECT filed.episode, 'filings', 'bank', filers.fdic_cert::VARCHAR, filed.measure, filed.risk, 0
    FROM from_filings AS filed
    JOIN filers ON filers.form = 'call' AND filers.rssd_id = filed.rssd_id AND filers.report_date = filed.report_date
    WHERE filed.basis = 'call_bank' AND filers.fdic_cert IS NOT NULL
)
SELECT episode, level, subject, measure, kind, arg_min(risk, (preference, risk)) AS risk
FROM found
WHERE risk IS NOT NULL
GROUP BY episode, level, subject, measure, kind
