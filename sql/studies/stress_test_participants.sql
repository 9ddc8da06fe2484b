-- Layer: studies
WITH chosen AS (
    SELECT *
    FROM stress_test_results
    QUALIFY scenario = lower($studies__stress_scenario) OR count(DISTINCT scenario) OVER (PARTITION BY exercise) = 1
),
linked AS (
    SELECT
        chosen.* EXCLUDE (rssd_id, ticker, name),
        coalesce(chosen.rssd_id, firms.rssd_id) AS rssd_id,
        coalesce(chosen.ticker, firms.ticker) AS ticker,
        coalesce(chosen.name, firms.name, chosen.bank) AS name,
        coalesce(firms.k, $srisk__k) AS k
    FROM chosen
    LEFT JOIN listed_firms AS firms
        ON CASE WHEN chosen.ticker IS NULL THEN firms.rssd_id = chosen.rssd_id ELSE firms.ticker = chosen.ticker END
        AND is_valid_on(chosen.start_date, firms.valid_from, firms.valid_to)
    QUALIFY row_number() OVER (
        PARTITION BY chosen.exercise, coalesce(coalesce(chosen.rssd_id, firms.rssd_id)::VARCHAR, chosen.bank)
        ORDER BY chosen.bank, firms.ticker
    ) = 1
),
-- A file may give amounts or ratios; each is filled from the other.
amounts AS (
    SELECT
        linked.* EXCLUDE (capital_start, capital_end, tier1_capital_end, threshold),
        coalesce(capital_start, common_ratio_start * risk_weighted_assets_start) AS capital_start,
        coalesce(capital_end, common_ratio_end * risk_weighted_assets_end) AS capital_end,
        coalesce(tier1_capital_end, tier1_ratio_end * risk_weighted_assets_end) AS tier1_capital_end,
        coalesce(
            threshold, CASE capital_definition WHEN 'cet1' THEN $studies__cet1_threshold ELSE $studies__capital_threshold END
        ) AS threshold
    FROM linked
),
sized AS (
    SELECT
        amounts.* EXCLUDE (total_assets_end),
        coalesce(total_assets_end, tier1_capital_end / nullif(leverage_ratio_end, 0)) AS total_assets_end,
        threshold * risk_weighted_assets_end - capital_end AS shortfall,
        $studies__sovereign_threshold * risk_weighted_assets_start - capital_start AS unstressed_shortfall,
        coalesce(risk_weighted_assets_start / total_assets_start, leverage_ratio_start / nullif(tier1_ratio_start, 0))
            AS risk_weight_start
    FROM amounts
),
weighted AS (
    SELECT
        sized.*,
        coalesce(risk_weighted_assets_end / nullif(total_assets_end, 0), leverage_ratio_end / nullif(tier1_ratio_end, 0))
            AS risk_weight_end
    FROM sized
)
SELECT
    exercise, bank, rssd_id, ticker, name, scenario, start_date,
    coalesce(disclosure_date, start_date) AS forecast_date,
    total_loss, loan_loss, trading_loss, net_loss, capital_start, capital_end, risk_weighted_assets_end, total_assets_end,
    1 - capital_end / nullif(capital_start, 0) AS capital_fall,
    coalesce(common_ratio_end, capital_end / risk_weighted_assets_end) AS common_ratio_end,
    coalesce(tier1_ratio_end, tier1_capital_end / risk_weighted_assets_end) AS tier1_ratio_end,
    coalesce(leverage_ratio_end, tier1_capital_end / nullif(total_assets_end, 0)) AS leverage_ratio_end,
    common_ratio_min, tier1_ratio_min, leverage_ratio_min, total_ratio_end, total_ratio_min, threshold, k,
    CASE WHEN shortfall < 0 THEN 0 ELSE shortfall END AS shortfall_floored,
    shortfall,
    CASE WHEN unstressed_shortfall < 0 THEN 0 ELSE unstressed_shortfall END + sovereign_buffer
        AS shortfall_with_sovereign_buffer,
    k * total_assets_end - capital_end AS shortfall_on_assets,
    risk_weight_end,
    risk_weight_end - risk_weight_start AS risk_weight_change
FROM weighted
