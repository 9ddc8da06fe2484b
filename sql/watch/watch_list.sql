-- Layer: marts
-- Each kind of risk is ranked by itself and within a size class, so that small banks cannot crowd out large ones.
WITH ranked AS (
    SELECT
        figure.*,
        row_number() OVER (
            PARTITION BY figure.report_date, figure.risk, figure.total_assets >= 1000, figure.total_assets >= 10000
            ORDER BY figure.severity DESC, figure.bank
        ) AS place
    FROM watch_figures AS figure
    WHERE figure.qualifies
),
listed AS (
    SELECT DISTINCT bank, report_date FROM ranked WHERE place <= $watch__per_risk
),
reasons AS (
    SELECT
        now.*,
        CASE now.risk
            WHEN 'credit' THEN format('{:.1f}% chance of failing within a year: {}', 100 * now.value, now.detail)
            WHEN 'csi' THEN format('equity over assets is only {:.2f} times the share of bad loans', now.value)
            WHEN 'run' THEN format('{} of deposits are uninsured, and equity would be {:.1f}% of assets if they left', now.detail, 100 * now.value)
            WHEN 'market' THEN format('the distance to default of {} is {:.1f}', now.detail, now.value)
            ELSE now.detail
        END || if(now.date < now.report_date AND now.risk <> 'market', format(' (as of {})', now.date), '') AS reason,
        CASE now.risk
            WHEN 'credit' THEN format('its chance of failing was {:.1f}%', 100 * before.value)
            WHEN 'csi' THEN format('that multiple was {:.2f}', before.value)
            WHEN 'run' THEN format('equity after a run was {:.1f}%', 100 * before.value)
            WHEN 'deterioration' THEN format('noncurrent loans were {:.1f}%', 100 * before.value)
            WHEN 'concentration' THEN if(before.qualifies, 'it was concentrated too', if(before.value IS NULL, NULL, 'it was not marked as concentrated'))
            ELSE format('the distance was {:.1f}', before.value)
        END AS was
    FROM ranked AS now
    JOIN listed ON listed.bank = now.bank AND listed.report_date = now.report_date
    LEFT JOIN watch_figures AS before
        ON before.bank = now.bank AND before.risk = now.risk AND before.report_date = quarter_before(now.report_date)
        AND before.date < now.date
),
banks AS (
    SELECT
        bank, report_date, max(rssd_id) AS rssd_id, max(fdic_cert) AS fdic_cert, max(ticker) AS ticker,
        arg_min(name, (risk = 'concentration', risk)) AS name,
        arg_min(total_assets, (risk IN ('concentration', 'deterioration'), risk)) AS total_assets,
        max(reason) FILTER (WHERE risk IN ('credit', 'csi')) AS credit_reason,
        max(reason) FILTER (WHERE risk = 'run') AS run_reason,
        max(reason) FILTER (WHERE risk = 'market') AS market_reason,
        max(reason) FILTER (WHERE risk = 'deterioration') AS deterioration_reason,
        max(reason) FILTER (WHERE risk = 'concentration') AS concentration_reason,
        max(value) FILTER (WHERE risk = 'credit') AS probability,
        max(value) FILTER (WHERE risk = 'run') AS equity_after_run_to_assets,
        max(value) FILTER (WHERE risk = 'market') AS distance_to_default,
        string_agg(was, '; ' ORDER BY risk) AS was,
        bool_and(date < report_date - 5) AS is_carried,
        max(failed_on) AS failed_on
    FROM reasons
    GROUP BY bank, report_date
)
SELECT
    banks.report_date, banks.bank, coalesce(banks.name, banks.bank) AS name, banks.rssd_id, banks.fdic_cert, banks.ticker, banks.total_assets,
    banks.credit_reason, banks.run_reason, banks.market_reason,
    before.bank IS NULL AS is_new,
    concat_ws('; ', CASE WHEN is_new THEN 'new on the list' END, coalesce(
        'a quarter ago ' || banks.was, if(banks.is_carried, 'it has no figure for this quarter', 'no figure for the quarter before')
    )) AS change,
    banks.probability, banks.equity_after_run_to_assets, banks.distance_to_default, banks.failed_on,
    banks.deterioration_reason, banks.concentration_reason
FROM banks
LEFT JOIN listed AS before ON before.bank = banks.bank AND before.report_date = quarter_before(banks.report_date)
