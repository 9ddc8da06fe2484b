-- The figures of each bank that qualifies for a quarter's list, in that quarter and the one before. A higher `severity` is worse.
WITH quarters AS (
    SELECT DISTINCT report_date FROM failure_risk
    UNION
    SELECT DISTINCT report_date FROM run_risk
),
-- An earlier list sees the prices of the day its filings came out, and the latest one the last prices.
market_dates AS (
    SELECT quarters.report_date, max(dates.date) AS date
    FROM quarters
    JOIN (SELECT DISTINCT date FROM merton_volatility) AS dates
        ON dates.date >= quarters.report_date - 5
        AND (dates.date <= quarters.report_date + $filings__known_after_days::INT OR quarters.report_date = (SELECT max(report_date) FROM quarters))
    GROUP BY quarters.report_date
),
calls AS (
    SELECT sheet.rssd_id, sheet.report_date, sheet.name, sheet.total_assets, filers.fdic_cert, holders.group_rssd_id
    FROM balance_sheets AS sheet
    JOIN filers ON filers.form = 'call' AND filers.rssd_id = sheet.rssd_id AND filers.report_date = sheet.report_date
    JOIN holders ON holders.rssd_id = sheet.rssd_id AND holders.report_date = sheet.report_date
    WHERE sheet.basis = 'call_bank'
),
largest_banks AS (
    SELECT * FROM calls QUALIFY row_number() OVER (PARTITION BY group_rssd_id, report_date ORDER BY total_assets DESC, rssd_id) = 1
),
-- The FDIC publishes after the Call Reports, so the latest list may have to use its quarter before.
credit_dates AS (
    SELECT quarters.report_date, max(scored.report_date) AS scored_on
    FROM quarters
    JOIN (SELECT DISTINCT report_date FROM failure_risk WHERE probability IS NOT NULL) AS scored
        ON scored.report_date IN (quarters.report_date, quarter_before(quarters.report_date))
    GROUP BY quarters.report_date
),
figures AS (
    SELECT
        credit_dates.report_date, 'credit' AS risk, risk.rssd_id, risk.fdic_cert, NULL AS ticker, risk.name, risk.total_assets,
        risk.probability AS value, risk.probability AS severity, risk.probability >= $watch__min_probability AS qualifies,
        risk.drivers AS detail, risk.caution
    FROM credit_dates
    JOIN failure_risk AS risk ON risk.report_date = credit_dates.scored_on
    WHERE risk.probability IS NOT NULL
    UNION ALL
    -- Without a failure model, CSI stands in.
    SELECT
        csi.report_date, 'csi', csi.rssd_id, calls.fdic_cert, NULL, calls.name, calls.total_assets,
        csi.leverage / csi.creditworthiness, -csi.leverage / csi.creditworthiness,
        csi.leverage / csi.creditworthiness < $csi__red_below, NULL, csi.caution
    FROM csi
    JOIN calls ON calls.rssd_id = csi.rssd_id AND calls.report_date = csi.report_date
    WHERE csi.basis = 'call_bank' AND csi.creditworthiness > 0 AND csi.report_date NOT IN (SELECT report_date FROM credit_dates)
    UNION ALL
    SELECT
        run.report_date, 'run', run.rssd_id, calls.fdic_cert, NULL, calls.name, run.total_assets,
        run.equity_after_run_to_assets, -run.equity_after_run_to_assets,
        run.equity_after_run_to_assets < $watch__max_equity_after_run AND run.uninsured_share >= $watch__min_uninsured_share,
        in_percent(run.uninsured_share), run.caution
    FROM run_risk AS run
    JOIN calls ON calls.rssd_id = run.rssd_id AND calls.report_date = run.report_date
    WHERE run.basis = 'call_bank' AND run.equity_after_run IS NOT NULL
    UNION ALL
    -- A holder's stock speaks for its largest bank.
    SELECT
        market_dates.report_date, 'market', coalesce(bank.rssd_id, firm.rssd_id), bank.fdic_cert, firm.ticker,
        coalesce(bank.name, firm.name), coalesce(bank.total_assets, firm.debt + coalesce(firm.book_equity, 0)),
        merton.distance_to_default, -merton.distance_to_default, merton.distance_to_default < $watch__max_distance_to_default,
        format('{} on {}', firm.ticker, firm.date), merton.caution
    FROM market_dates
    JOIN merton_volatility AS merton ON merton.date = market_dates.date
    JOIN market_inputs AS firm ON firm.ticker = merton.ticker AND firm.date = merton.date
    LEFT JOIN largest_banks AS bank ON bank.group_rssd_id = firm.rssd_id AND bank.report_date = market_dates.report_date
    WHERE merton.distance_to_default IS NOT NULL AND firm.rssd_id IS NOT NULL
),
named AS (
    SELECT coalesce(rssd_id::VARCHAR, 'CERT-' || fdic_cert) AS bank, figures.* FROM figures
),
wanted AS (
    SELECT DISTINCT bank, report_date FROM named WHERE qualifies
)
SELECT
    named.bank, named.report_date, named.risk, named.rssd_id, named.fdic_cert, named.ticker, named.name, named.total_assets,
    named.value, named.severity, named.qualifies, named.detail, named.caution AS doubt
FROM named
SEMI JOIN (SELECT bank, unnest([report_date, quarter_before(report_date)]) AS report_date FROM wanted) AS near
    ON near.bank = named.bank AND near.report_date = named.report_date
QUALIFY row_number() OVER (PARTITION BY named.bank, named.report_date, named.risk ORDER BY named.total_assets DESC, named.severity DESC, named.ticker) = 1
