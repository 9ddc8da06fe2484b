-- Layer: studies
WITH pairs AS (
    SELECT
        report_date, rssd_id, total_assets,
        unnest(['all', 'passthroughs', 'other_mbs', 'securities']) AS claim_class,
        unnest([
            modelled_gain, modelled_passthroughs_gain, modelled_other_mbs_gain,
            modelled_gain - modelled_passthroughs_gain - modelled_other_mbs_gain
        ]) AS modelled,
        unnest([
            reported_gain, reported_passthroughs_gain, reported_other_mbs_gain,
            reported_gain - reported_passthroughs_gain - reported_other_mbs_gain
        ]) AS reported
    FROM securities_backtest
    WHERE status = 'ok' AND total_assets > $inflation__sample_min_assets
        AND report_date NOT IN (SELECT date FROM filing_coverage WHERE measure = 'balance_sheets' AND basis = 'call_bank' AND NOT is_complete)
),
ranked AS (
    SELECT
        report_date, rssd_id, claim_class, modelled, reported,
        rank() OVER (peers ORDER BY round(modelled / total_assets, 9)) AS modelled_rank,
        rank() OVER (peers ORDER BY round(reported / total_assets, 9)) AS reported_rank
    FROM pairs
    WHERE reported IS NOT NULL
    WINDOW peers AS (PARTITION BY report_date, claim_class)
)
SELECT
    report_date, claim_class, count(*) AS banks,
    sum(modelled ORDER BY rssd_id) AS modelled_gain,
    sum(reported ORDER BY rssd_id) AS reported_gain,
    modelled_gain / nullif(reported_gain, 0) - 1 AS total_gap,
    CASE WHEN max(modelled_rank) > 1 AND max(reported_rank) > 1 THEN corr(modelled_rank, reported_rank ORDER BY rssd_id) END
        AS rank_correlation
FROM ranked
GROUP BY report_date, claim_class
