-- Layer: studies
WITH ranked AS (
    SELECT
        comparison, quantity, report_date, our_value, reference_value, expected_share,
        abs(our_value - reference_value) <= allowed_gap AS agrees,
        -- Ties share their mean rank. Rounding keeps a model's zeros tied.
        rank() OVER (peers ORDER BY round(our_value, 6))
            + (count(*) OVER (peers ORDER BY round(our_value, 6) RANGE CURRENT ROW) - 1) / 2 AS our_rank,
        rank() OVER (peers ORDER BY reference_value)
            + (count(*) OVER (peers ORDER BY reference_value RANGE CURRENT ROW) - 1) / 2 AS reference_rank
    FROM reconciled_pairs
    WHERE our_value IS NOT NULL
    WINDOW peers AS (PARTITION BY comparison, quantity, report_date)
),
compared AS (
    SELECT
        comparison, quantity, report_date,
        count(*) AS banks,
        count(*) FILTER (WHERE agrees) AS banks_agreeing,
        max(expected_share) AS expected_share,
        sum(our_value::DECIMAL(18, 6)) FILTER (WHERE comparison <> 'ratios_against_fdic')::DOUBLE AS our_total,
        sum(reference_value::DECIMAL(18, 6)) FILTER (WHERE comparison <> 'ratios_against_fdic')::DOUBLE AS reference_total,
        CASE WHEN min(our_rank) < max(our_rank) AND min(reference_rank) < max(reference_rank)
            THEN corr(our_rank, reference_rank ORDER BY our_rank, reference_rank)
        END AS rank_correlation
    FROM ranked
    GROUP BY comparison, quantity, report_date
),
listed AS (
    SELECT comparison, quantity, report_date, count(*) AS banks FROM reconciled_pairs GROUP BY comparison, quantity, report_date
)
SELECT
    compared.comparison, compared.quantity, compared.report_date, compared.banks, compared.banks_agreeing,
    compared.banks_agreeing / compared.banks AS share_agreeing,
    listed.banks - compared.banks AS banks_missing,
    compared.our_total, compared.reference_total,
    compared.our_total / nullif(compared.reference_total, 0) - 1 AS total_gap,
    compared.rank_correlation,
    compared.banks_agreeing >= compared.expected_share * compared.banks AS agrees
FROM compared
JOIN listed
    ON listed.comparison = compared.comparison AND listed.quantity = compared.quantity AND listed.report_date = compared.report_date
