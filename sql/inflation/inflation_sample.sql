-- Layer: studies
WITH holder_quarters AS (
    SELECT
        link.final_holder_rssd_id AS rssd_id, link.report_date, link.panel_end, count(*) AS member_banks,
        sum(sheet.total_assets::DECIMAL(18, 6))::DOUBLE AS total_assets,
        complete_sum(sheet.tier1_capital::DECIMAL(18, 6)) AS tier1_capital,
        complete_sum(sheet.rate_derivatives::DECIMAL(18, 6)) AS rate_derivatives
    FROM merger_links AS link
    JOIN balance_sheets AS sheet
        ON sheet.basis = 'call_bank' AND sheet.rssd_id = link.rssd_id AND sheet.report_date = link.report_date
    GROUP BY link.final_holder_rssd_id, link.report_date, link.panel_end
),
sampled AS (
    SELECT
        rssd_id, panel_end,
        coalesce(median(total_assets) FILTER (WHERE report_date >= $inflation__sample_median_from), median(total_assets))
            AS median_assets
    FROM holder_quarters
    GROUP BY rssd_id, panel_end
    HAVING median_assets >= $inflation__sample_min_assets
        AND count(*) = date_diff('quarter', min(report_date), max(report_date)) + 1
),
by_class AS (
    SELECT
        link.final_holder_rssd_id AS rssd_id, link.report_date, held.claim_class, held.is_asset,
        complete_sum(held.amount::DECIMAL(18, 9)) AS held_amount,
        sum(held.amount_years::DECIMAL(18, 9))::DOUBLE AS held_years,
        complete_sum(held.delta_v::DECIMAL(18, 11)) AS held_delta_v,
        min(held.status) FILTER (WHERE held.status <> 'ok') AS problem
    FROM merger_links AS link
    JOIN sampled ON sampled.rssd_id = link.final_holder_rssd_id AND sampled.panel_end = link.panel_end
    JOIN class_exposures AS held
        ON held.basis = 'call_bank' AND held.rssd_id = link.rssd_id AND held.report_date = link.report_date
    GROUP BY link.final_holder_rssd_id, link.report_date, held.claim_class, held.is_asset
),
measures AS (
    SELECT
        rssd_id, report_date, min(problem) AS problem,
        sum(held_delta_v ORDER BY claim_class) AS delta_v,
        max(held_delta_v) FILTER (WHERE claim_class = 'securities') AS securities,
        max(held_delta_v) FILTER (WHERE claim_class = 'passthroughs') AS passthroughs,
        max(held_delta_v) FILTER (WHERE claim_class = 'other_mbs') AS other_mbs,
        max(held_delta_v) FILTER (WHERE claim_class = 'mortgages') AS mortgages,
        max(held_delta_v) FILTER (WHERE claim_class = 'loans') AS loans,
        max(held_delta_v) FILTER (WHERE claim_class = 'time_deposits') AS time_deposits,
        max(held_delta_v) FILTER (WHERE claim_class = 'borrowings') AS borrowings,
        max(held_delta_v) FILTER (WHERE claim_class = 'deposits') AS deposits,
        max(held_years / nullif(held_amount, 0)) FILTER (WHERE claim_class = 'securities') AS securities_maturity,
        max(held_years / nullif(held_amount, 0)) FILTER (WHERE claim_class = 'passthroughs') AS passthroughs_maturity,
        max(held_years / nullif(held_amount, 0)) FILTER (WHERE claim_class = 'other_mbs') AS other_mbs_maturity,
        max(held_years / nullif(held_amount, 0)) FILTER (WHERE claim_class = 'mortgages') AS mortgages_maturity,
        max(held_years / nullif(held_amount, 0)) FILTER (WHERE claim_class = 'loans') AS loans_maturity,
        max(held_years / nullif(held_amount, 0)) FILTER (WHERE claim_class = 'time_deposits') AS time_deposits_maturity,
        max(held_years / nullif(held_amount, 0)) FILTER (WHERE claim_class = 'borrowings') AS borrowings_maturity,
        max(held_years / nullif(held_amount, 0)) FILTER (WHERE claim_class = 'deposits') AS deposits_maturity,
        CASE WHEN count(held_amount) = count(*) THEN
            sum(held_years ORDER BY claim_class) FILTER (WHERE is_asset)
            / nullif(sum(held_amount ORDER BY claim_class) FILTER (WHERE is_asset), 0)
            - sum(held_years ORDER BY claim_class) FILTER (WHERE NOT is_asset)
            / nullif(sum(held_amount ORDER BY claim_class) FILTER (WHERE NOT is_asset), 0)
        END AS maturity_gap
    FROM by_class
    GROUP BY rssd_id, report_date
),
joined AS (
    SELECT
        measures.*, holder.member_banks, holder.total_assets, holder.tier1_capital, holder.rate_derivatives,
        sampled.median_assets,
        CASE WHEN measures.problem IS NULL AND holder.tier1_capital > 0 THEN holder.tier1_capital END AS capital
    FROM measures
    JOIN holder_quarters AS holder ON holder.rssd_id = measures.rssd_id AND holder.report_date = measures.report_date
    JOIN sampled ON sampled.rssd_id = holder.rssd_id AND sampled.panel_end = holder.panel_end
)
SELECT
    rssd_id,
    report_date,
    member_banks,
    total_assets,
    tier1_capital,
    CASE
        WHEN median_assets > $inflation__large_assets THEN 'large'
        WHEN median_assets >= $inflation__medium_assets THEN 'medium'
        ELSE 'small'
    END AS size_class,
    CASE
        WHEN rate_derivatives > $inflation__heavy_derivatives * total_assets THEN 'heavy'
        WHEN rate_derivatives > 0 THEN 'light'
        WHEN rate_derivatives = 0 THEN 'none'
        ELSE 'unknown'
    END AS derivative_use,
    delta_v / capital AS delta_v_to_tier1,
    securities / capital AS securities_to_tier1,
    passthroughs / capital AS passthroughs_to_tier1,
    other_mbs / capital AS other_mbs_to_tier1,
    mortgages / capital AS mortgages_to_tier1,
    loans / capital AS loans_to_tier1,
    time_deposits / capital AS time_deposits_to_tier1,
    borrowings / capital AS borrowings_to_tier1,
    deposits / capital AS deposits_to_tier1,
    securities_maturity,
    passthroughs_maturity,
    other_mbs_maturity,
    mortgages_maturity,
    loans_maturity,
    time_deposits_maturity,
    borrowings_maturity,
    deposits_maturity,
    maturity_gap,
    CASE WHEN capital IS NOT NULL THEN 'ok' ELSE coalesce(problem, 'no positive Tier 1 capital') END AS status
FROM joined
