-- Layer: marts
-- As in the paper, the two values of γ are the least and the greatest over the four sets of controls.
WITH gammas AS (
    SELECT model, -coefficient AS value, p_value, n_obs
    FROM liquidity_regressions
    WHERE study = $studies__gamma_study AND term = 'liquidity_risk'
        AND model IN ('baseline', 'controls_2', 'controls_3', 'controls_4')
),
drawdown_rates AS (
    SELECT
        slope.model, constant.coefficient - slope.coefficient * $lrmes__market_fall AS value, slope.p_value, slope.n_obs,
        slope.coefficient < 0 AS rises_in_a_fall
    FROM liquidity_regressions AS slope
    JOIN liquidity_regressions AS constant
        ON constant.study = slope.study AND constant.model = slope.model AND constant.term = 'constant'
    WHERE slope.study = 'system_drawdowns' AND slope.term = slope.model
),
scenarios AS (
    SELECT 'low' AS scenario, 1 AS direction, $srisk_c__low_drawdown_rate AS drawdown_rate, $srisk_c__low_gamma AS gamma
    UNION ALL
    SELECT 'high', -1, $srisk_c__high_drawdown_rate, $srisk_c__high_gamma
),
estimates AS (
    SELECT
        scenarios.scenario, scenarios.drawdown_rate, scenarios.gamma,
        CASE WHEN fitted.value >= 0 THEN fitted.value END AS estimated_gamma,
        CASE
            WHEN fitted.value IS NULL THEN 'not estimated: study ' || $studies__gamma_study || ' has no regression'
            WHEN fitted.value < 0 THEN format('not estimated: in model {} liquidity risk raises returns', fitted.model)
            ELSE format(
                'estimated: study {}, model {}, {} banks, p = {:.3f}',
                $studies__gamma_study, fitted.model, fitted.n_obs, fitted.p_value
            )
        END AS gamma_estimate,
        CASE WHEN rate.rises_in_a_fall AND rate.value BETWEEN 0 AND 1 THEN rate.value END AS estimated_drawdown_rate,
        CASE
            WHEN rate.value IS NULL THEN 'not estimated: study system_drawdowns has no regression'
            WHEN NOT rate.rises_in_a_fall THEN format('not estimated: in model {} drawdowns fall with the market', rate.model)
            WHEN rate.value NOT BETWEEN 0 AND 1 THEN format('not estimated: model {} gives {:.2f}', rate.model, rate.value)
            ELSE format(
                'estimated: study system_drawdowns, model {}, {} quarters, p = {:.3f}', rate.model, rate.n_obs, rate.p_value
            )
        END AS rate_estimate
    FROM scenarios
    LEFT JOIN gammas AS fitted ON true
    LEFT JOIN drawdown_rates AS rate ON true
    QUALIFY row_number() OVER (
        PARTITION BY scenarios.scenario
        ORDER BY scenarios.direction * fitted.value, scenarios.direction * rate.value, fitted.model, rate.model
    ) = 1
)
SELECT
    scenario,
    CASE $srisk_c__drawdown_rate_source WHEN 'settings' THEN drawdown_rate ELSE estimated_drawdown_rate END AS drawdown_rate,
    CASE $srisk_c__gamma_source WHEN 'settings' THEN gamma ELSE estimated_gamma END AS gamma,
    CASE $srisk_c__drawdown_rate_source WHEN 'settings' THEN 'settings' ELSE rate_estimate END AS drawdown_rate_source,
    CASE $srisk_c__gamma_source WHEN 'settings' THEN 'settings' ELSE gamma_estimate END AS gamma_source,
    estimated_drawdown_rate,
    estimated_gamma
FROM estimates
