-- Layer: marts
-- The figures of each bank that qualifies for a quarter's list, in that quarter and the one before. A higher `severity` is worse.
WITH calls AS (
    SELECT sheet.rssd_id, sheet.report_date, sheet.name, sheet.total_assets, filers.fdic_cert, holders.group_rssd_id
    FROM balance_sheets AS sheet
    JOIN filers ON filers.form = 'call' AND filers.rssd_id = sheet.rssd_id AND filers.report_date = sheet.report_date
    JOIN holders ON holders.rssd_id = sheet.rssd_id AND holders.report_date = sheet.report_date
    WHERE sheet.basis = 'call_bank'
),
largest_banks AS (
    SELECT * FROM calls QUALIFY row_number() OVER (PARTITION BY group_rssd_id, report_date ORDER BY total_assets DESC, rssd_id) = 1
),
-- A holder's mark is its largest bank's too, as a stock's is, so that all reasons meet in one entry.
signals AS (
    SELECT
        list.report_date, list.date, list.risk, coalesce(bank.rssd_id, signal.rssd_id) AS rssd_id,
        coalesce(bank.fdic_cert, signal.fdic_cert) AS fdic_cert, coalesce(bank.name, signal.name) AS name, signal.total_assets,
        if(bank.rssd_id IS NULL, '', format(' at its holder {}', signal.name)) AS whose,
        signal.is_deteriorating, signal.unguaranteed_noncurrent_ratio, signal.noncurrent_rise,
        signal.is_concentrated, signal.construction_to_capital, signal.cre_to_capital, signal.cre_growth_36_months, signal.caution
    FROM watch_coverage AS list
    JOIN watch_coverage AS run ON run.report_date = list.report_date AND run.risk = 'run'
    JOIN bank_signals AS signal ON signal.report_date = list.date
    ANTI JOIN (SELECT basis, rssd_id, report_date FROM balance_sheets WHERE NOT is_top_tier) AS nested
        ON nested.basis = signal.basis AND nested.rssd_id = signal.rssd_id AND nested.report_date = signal.report_date
    ANTI JOIN (SELECT basis, date FROM coverage WHERE measure = 'construction' AND NOT is_complete) AS thin
        ON thin.basis = signal.basis AND thin.date = signal.report_date AND thin.basis <> list.basis
    LEFT JOIN largest_banks AS bank
        ON bank.group_rssd_id = if(signal.basis = 'y9c', signal.rssd_id, NULL) AND bank.report_date = coalesce(run.date, list.report_date)
    WHERE list.risk IN ('deterioration', 'concentration')
),
figures AS (
    SELECT
        list.report_date, list.date, 'credit' AS risk, risk.rssd_id, risk.fdic_cert, NULL AS ticker, risk.name, risk.total_assets,
        risk.probability AS value, risk.probability AS severity, risk.probability >= $watch__min_probability AS qualifies,
        risk.drivers AS detail, risk.caution
    FROM watch_coverage AS list
    JOIN failure_risk AS risk ON risk.report_date = list.date
    WHERE list.measure = 'failure_risk' AND risk.probability IS NOT NULL
    UNION ALL
    SELECT
        list.report_date, list.date, 'csi', csi.rssd_id, calls.fdic_cert, NULL, calls.name, calls.total_assets,
        csi.leverage / csi.creditworthiness, -csi.leverage / csi.creditworthiness,
        csi.leverage / csi.creditworthiness < $csi__red_below, NULL, without_conditions(csi.caution)
    FROM watch_coverage AS list
    JOIN csi ON csi.report_date = list.date
    JOIN calls ON calls.rssd_id = csi.rssd_id AND calls.report_date = csi.report_date
    WHERE list.measure = 'csi' AND csi.basis = 'call_bank' AND csi.creditworthiness > 0
    UNION ALL
    SELECT
        list.report_date, list.date, 'run', run.rssd_id, calls.fdic_cert, NULL, calls.name, run.total_assets,
        run.equity_after_run_to_assets, -run.equity_after_run_to_assets,
        run.equity_after_run_to_assets < $watch__max_equity_after_run AND run.uninsured_share >= $watch__min_uninsured_share,
        in_percent(run.uninsured_share), run.caution
    FROM watch_coverage AS list
    JOIN run_risk AS run ON run.report_date = list.date
    JOIN calls ON calls.rssd_id = run.rssd_id AND calls.report_date = run.report_date
    WHERE list.measure = 'run_risk' AND run.basis = 'call_bank' AND run.equity_after_run IS NOT NULL
    UNION ALL
    SELECT
        report_date, date, risk, rssd_id, fdic_cert, NULL, name, total_assets, unguaranteed_noncurrent_ratio, noncurrent_rise, is_deteriorating,
        format(
            'noncurrent loans{} are {:.1f}% of loans, up {:.1f} points in a year, and both are in the worst tenth',
            whose, 100 * unguaranteed_noncurrent_ratio, 100 * noncurrent_rise
        ),
        caution
    FROM signals
    WHERE risk = 'deterioration' AND is_deteriorating IS NOT NULL
    UNION ALL
    SELECT
        report_date, date, risk, rssd_id, fdic_cert, NULL, name, total_assets,
        -- The nearer of the two to its screen, as a multiple of it.
        greatest(construction_to_capital, cre_to_capital / 3), greatest(construction_to_capital, cre_to_capital / 3),
        coalesce(is_concentrated, false),
        CASE
            WHEN construction_to_capital IS NULL THEN 'it has construction loans and no capital'
            WHEN cre_to_capital IS NULL THEN format('construction loans{} are {} of capital', whose, in_percent(construction_to_capital))
            ELSE format(
                'commercial real estate loans{} are {} of capital{}, and construction alone {}', whose, in_percent(cre_to_capital),
                coalesce(format(' ({:+.0f}% in 36 months)', 100 * cre_growth_36_months), ''), in_percent(construction_to_capital)
            )
        END,
        caution
    FROM signals
    WHERE risk = 'concentration' AND (is_concentrated OR construction_to_capital IS NOT NULL)
    UNION ALL
    -- A holder's stock speaks for its largest bank, as the Call Reports behind run risk have it, so that both reasons meet.
    SELECT
        list.report_date, list.date, 'market', coalesce(bank.rssd_id, firm.rssd_id), bank.fdic_cert, firm.ticker,
        coalesce(bank.name, firm.name), coalesce(bank.total_assets, firm.debt + coalesce(firm.book_equity, 0)),
        merton.distance_to_default, -merton.distance_to_default, merton.distance_to_default < $watch__max_distance_to_default,
        format('{} on {}', firm.ticker, firm.date), merton.caution
    FROM watch_coverage AS list
    JOIN watch_coverage AS run ON run.report_date = list.report_date AND run.risk = 'run'
    JOIN merton_volatility AS merton ON merton.date = list.date
    JOIN market_inputs AS firm ON firm.ticker = merton.ticker AND firm.date = merton.date
    LEFT JOIN largest_banks AS bank
        ON bank.group_rssd_id = firm.rssd_id AND bank.report_date = coalesce(run.date, list.report_date)
    WHERE list.risk = 'market' AND merton.distance_to_default IS NOT NULL AND firm.rssd_id IS NOT NULL
),
-- An older figure is dropped once the FDIC's totals show that its bank is gone. If they show it, they give its size.
named AS (
    SELECT
        coalesce(figures.rssd_id::VARCHAR, 'CERT-' || figures.fdic_cert) AS bank, figures.report_date, figures.date, figures.risk,
        figures.rssd_id, figures.fdic_cert, figures.ticker, figures.name,
        if(coalesce(run.is_current, false), figures.total_assets, coalesce(fdic.total_assets, figures.total_assets)) AS total_assets,
        figures.value, figures.severity, figures.qualifies, figures.detail, figures.caution
    FROM figures
    LEFT JOIN watch_coverage AS run ON run.report_date = figures.report_date AND run.risk = 'run'
    LEFT JOIN fdic_financials AS fdic ON fdic.fdic_cert = figures.fdic_cert AND fdic.report_date = figures.report_date
    WHERE figures.date >= figures.report_date - 5 OR figures.fdic_cert IS NULL OR fdic.fdic_cert IS NOT NULL
        OR figures.report_date NOT IN (SELECT date FROM coverage WHERE measure = 'fdic_financials' AND is_complete)
),
wanted AS (
    SELECT DISTINCT bank, report_date FROM named WHERE qualifies
),
failures AS (
    SELECT fdic_cert, max(date) AS date FROM bank_failures GROUP BY fdic_cert
)
SELECT
    named.bank, named.report_date, named.risk, named.date, named.rssd_id, named.fdic_cert, named.ticker, named.name,
    named.total_assets, named.value, named.severity,
    named.qualifies AND coalesce(failures.date > named.report_date + $filings__known_after_days::INT, true) AS qualifies,
    named.detail, named.caution AS doubt, failures.date AS failed_on
FROM named
SEMI JOIN (SELECT bank, unnest([report_date, quarter_before(report_date)]) AS report_date FROM wanted) AS near
    ON near.bank = named.bank AND near.report_date = named.report_date
LEFT JOIN failures ON failures.fdic_cert = named.fdic_cert
QUALIFY row_number() OVER (
    PARTITION BY named.bank, named.report_date, named.risk
    ORDER BY named.qualifies AND named.risk IN ('deterioration', 'concentration') DESC, named.total_assets DESC, named.severity DESC, named.ticker
) = 1
