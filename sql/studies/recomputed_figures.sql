-- Layer: studies
WITH wanted_dates AS (
    SELECT DISTINCT date FROM published_figures
),
-- A paper's date is a month's end, which need not be a trading day.
market AS (
    SELECT wanted_dates.date AS month_end, srisk.*, cash.cash_to_equity_3m
    FROM wanted_dates
    JOIN srisk ON wanted_dates.date - srisk.date BETWEEN 0 AND $studies__max_price_age_days
    LEFT JOIN cash_requirement AS cash ON cash.ticker = srisk.ticker AND cash.date = srisk.date
    QUALIFY row_number() OVER (PARTITION BY wanted_dates.date, srisk.ticker ORDER BY srisk.date DESC) = 1
),
-- The paper on liquidity risk sums Call Reports to the holder and takes them as known on their report date.
groups AS (
    SELECT sheet.rssd_id, sheet.report_date, sheet.unused_ci_commitments, liquidity.liquidity_risk, market.market_cap
    FROM balance_sheets AS sheet
    JOIN liquidity_risk AS liquidity
        ON liquidity.basis = sheet.basis AND liquidity.rssd_id = sheet.rssd_id AND liquidity.report_date = sheet.report_date
    LEFT JOIN market ON market.rssd_id = sheet.rssd_id AND market.month_end = sheet.report_date
    WHERE sheet.basis = 'call_group' AND sheet.status = 'ok' AND sheet.report_date IN (SELECT date FROM wanted_dates)
        AND sheet.rssd_id::VARCHAR IN (SELECT unnest(string_split(members, ' ')) FROM published_figures)
    QUALIFY row_number() OVER (PARTITION BY sheet.rssd_id, sheet.report_date ORDER BY market.ticker) = 1
),
addons AS (
    SELECT
        groups.rssd_id, groups.report_date, scenarios.scenario,
        $srisk__k * scenarios.drawdown_rate * groups.unused_ci_commitments AS drawdown,
        scenarios.gamma * groups.liquidity_risk * groups.market_cap AS repricing
    FROM groups
    CROSS JOIN srisk_c_scenarios AS scenarios
),
system_years AS (
    SELECT
        years.report_date, years.leverage, years.creditworthiness, years.conditions,
        reference.leverage * reference.conditions / years.conditions AS market_capital,
        csi_value(reference.leverage, years.creditworthiness, reference.conditions / years.conditions) AS csi
    FROM csi_system AS years
    LEFT JOIN csi_system AS reference ON reference.report_date = DATE '2017-12-31'
    WHERE month(years.report_date) = 12 AND year(years.report_date) BETWEEN 2005 AND 2017
),
distress AS (
    SELECT
        quantile_cont(conditions, 0.9) AS conditions,
        quantile_cont(conditions, 0.9) / max(conditions) FILTER (WHERE year(report_date) = 2014) AS conditions_factor,
        quantile_cont(creditworthiness, 0.9) / max(creditworthiness) FILTER (WHERE year(report_date) = 2014)
            AS creditworthiness_factor
    FROM system_years
    HAVING count(conditions) = 13
),
-- Powell and Vo set their twenty banks at the end of 2014 against the Federal Reserve's test of 2015.
twenty AS (
    SELECT tested.tier1_ratio_min, csi.basis, csi.rssd_id, csi.distressed_csi, csi.distressed_zone
    FROM csi
    JOIN stress_test_banks AS tested ON tested.rssd_id = csi.rssd_id AND tested.exercise = 'DFAST 2015'
    WHERE csi.report_date = DATE '2014-12-31' AND csi.distressed_csi + tested.tier1_ratio_min IS NOT NULL
        AND csi.rssd_id::VARCHAR IN (
            SELECT unnest(string_split(members, ' ')) FROM published_figures WHERE measure = 'twenty rank_correlation'
        )
    QUALIFY row_number() OVER (PARTITION BY csi.rssd_id ORDER BY csi.basis DESC) = 1
),
twenty_ranked AS (
    SELECT
        twenty.*,
        rank() OVER (ORDER BY tier1_ratio_min) + count(*) OVER (PARTITION BY tier1_ratio_min) / 2 AS fed_rank,
        rank() OVER (ORDER BY distressed_csi) + count(*) OVER (PARTITION BY distressed_csi) / 2 AS csi_rank,
        ntile(4) OVER (ORDER BY tier1_ratio_min DESC, rssd_id) AS quartile
    FROM twenty
    QUALIFY count(*) OVER () = 20
),
twenty_definitions AS (
    SELECT
        definition.name, sheet.rssd_id,
        csi_zone(
            csi_value(sheet.equity / sheet.total_assets, definition.bad_loans / sheet.gross_loans * $csi__creditworthiness_factor, 1 / $csi__conditions_factor),
            $csi__red_below, $csi__orange_below
        ) AS zone
    FROM twenty_ranked
    JOIN balance_sheets AS sheet
        ON sheet.basis = twenty_ranked.basis AND sheet.rssd_id = twenty_ranked.rssd_id AND sheet.report_date = DATE '2014-12-31',
    LATERAL (VALUES
        ('nonperforming', sheet.nonperforming_loans),
        ('nonaccrual', sheet.nonaccrual_loans),
        ('unguaranteed_nonaccrual', sheet.nonaccrual_loans - sheet.guaranteed_nonaccrual_loans)
    ) AS definition(name, bad_loans)
),
-- The paper's betas are each year over the mean of 2008 to 2017, though its note points to the mean of all thirteen years.
system_means AS (
    SELECT
        avg(leverage ORDER BY report_date) AS leverage, avg(creditworthiness ORDER BY report_date) AS creditworthiness,
        avg(conditions ORDER BY report_date) AS conditions, avg(market_capital ORDER BY report_date) AS market_capital
    FROM system_years
    WHERE year(report_date) >= 2008
    HAVING count(*) = 10
),
-- Each row holds several figures about one thing, as parallel lists of names and values.
bundles AS (
    SELECT
        [study || ' ' || model || ' ' || term] AS names, [coefficient] AS figures, NULL::DATE AS date,
        NULL::VARCHAR AS member, n_obs, missing_controls
    FROM regression_results
    UNION ALL
    SELECT
        [study || ' ' || model || ' r_squared', study || ' ' || model || ' adjusted_r_squared', study || ' ' || model || ' largest_vif',
            study || ' ' || model || ' f_statistic'],
        [max(r_squared), max(adjusted_r_squared), max(variance_inflation), max(f_statistic)], NULL, NULL, max(n_obs), max(missing_controls)
    FROM regression_results
    GROUP BY study, model
    UNION ALL
    SELECT
        [study || ' mean_return', study || ' return_deviation'],
        [
            avg(excess_return + coalesce(risk_free_return, 0) ORDER BY ticker),
            stddev_samp(excess_return ORDER BY ticker)
        ],
        NULL, NULL, count(*), NULL
    FROM return_samples
    WHERE status = 'ok'
    GROUP BY study
    HAVING count(*) >= $studies__min_observations
    UNION ALL
    SELECT ['gamma ' || scenario, 'drawdown_rate ' || scenario], [estimated_gamma, estimated_drawdown_rate], NULL, NULL, NULL, NULL
    FROM srisk_c_scenarios
    UNION ALL
    SELECT
        ['srisk', 'positive_srisk', 'market_cap', 'debt', 'cash_to_equity_3m', 'cash_above_20_percent'],
        [srisk, (srisk + abs(srisk)) / 2, market_cap, debt, cash_to_equity_3m, (cash_to_equity_3m > 0.2)::INT],
        month_end, ticker, 1, NULL
    FROM market
    UNION ALL
    SELECT ['unused_ci', 'liquidity_risk'], [unused_ci_commitments, liquidity_risk], report_date, rssd_id::VARCHAR, 1, NULL
    FROM groups
    UNION ALL
    SELECT
        ['drawdown_addon ' || scenario, 'repricing_addon ' || scenario, 'addons ' || scenario],
        [drawdown, repricing, drawdown + repricing], report_date, rssd_id::VARCHAR, 1, NULL
    FROM addons
    UNION ALL
    SELECT
        list_transform(['', ' large', ' small'], lambda part: exercise || ' ' || supervisory_measure || ' ' || market_measure || part),
        [rank_correlation, rank_correlation_large, rank_correlation_small], NULL, NULL, n_obs, NULL
    FROM stress_test_comparison
    UNION ALL
    SELECT
        list_transform(['', ' large', ' small', ' rmse'], lambda part: exercise || ' ' || predictor || ' ' || outcome || part),
        [rank_correlation, rank_correlation_large, rank_correlation_small, rmse], NULL, NULL, n_obs, NULL
    FROM stress_test_forecasts
    UNION ALL
    -- The paper sets risk weights against daily volatility in percent.
    SELECT
        list_transform(
            [
                'forecast_risk_weight realized_volatility', 'risk_weight_end realized_volatility',
                'forecast_risk_weight realized_volatility_change', 'risk_weight_change realized_volatility_change'
            ],
            lambda pair: exercise || ' ' || pair || ' daily_rmse'
        ),
        [
            sqrt(avg((forecast_risk_weight - 100 * realized_volatility / sqrt(252)) ** 2 ORDER BY bank)),
            sqrt(avg((risk_weight_end - 100 * realized_volatility / sqrt(252)) ** 2 ORDER BY bank)),
            sqrt(avg((forecast_risk_weight - 100 * realized_volatility_change / sqrt(252)) ** 2 ORDER BY bank)),
            sqrt(avg((risk_weight_change - 100 * realized_volatility_change / sqrt(252)) ** 2 ORDER BY bank))
        ],
        NULL, NULL, count(realized_volatility), NULL
    FROM stress_test_banks
    GROUP BY exercise
    UNION ALL
    SELECT [study || ' ' || model || ' ' || term || ' daily'], [100 * coefficient / sqrt(252)], NULL, NULL, n_obs, NULL
    FROM regression_results
    WHERE starts_with(study, 'volatility after')
    UNION ALL
    SELECT
        list_transform(
            [
                'capital_start', 'capital_end', 'risk_weighted_assets_start', 'risk_weighted_assets_end', 'common_ratio_before',
                'common_ratio_after', 'tier1_ratio_before', 'tier1_ratio_after', 'total_ratio_before', 'total_ratio_after',
                'leverage_ratio_before', 'leverage_ratio_after', 'banks_failing', 'shortfall', 'sovereign_buffer'
            ],
            lambda figure: exercise || ' all ' || figure
        ),
        [
            capital_start, capital_end, risk_weighted_assets_start, risk_weighted_assets_end, common_ratio_before,
            common_ratio_after, tier1_ratio_before, tier1_ratio_after, total_ratio_before, total_ratio_after,
            leverage_ratio_before, leverage_ratio_after, banks_failing, shortfall, sovereign_buffer
        ],
        NULL, NULL, banks, NULL
    FROM stress_test_totals
    UNION ALL
    SELECT [study || ' ' || portfolio], [arg_max(cumulative_return, date)], NULL, NULL, max(stocks), NULL
    FROM return_paths
    GROUP BY study, portfolio
    UNION ALL
    SELECT ['system drawn'], [drawdown_rate * opening_commitments], report_date, NULL, banks, NULL FROM system_drawdowns
    UNION ALL
    SELECT
        list_transform(['green', 'orange', 'red'], lambda colour: 'twenty ' || name || ' ' || colour),
        [countif(zone = 'green'), countif(zone = 'orange'), countif(zone = 'red')], NULL, NULL, count(*), NULL
    FROM twenty_definitions
    GROUP BY name
    HAVING count(zone) = count(*)
    UNION ALL
    SELECT
        ['beta leverage', 'beta creditworthiness', 'beta conditions', 'beta market_capital'],
        [
            years.leverage / means.leverage, years.creditworthiness / means.creditworthiness,
            years.conditions / means.conditions, years.market_capital / means.market_capital
        ],
        years.report_date, NULL, NULL, NULL
    FROM system_years AS years
    CROSS JOIN system_means AS means
    UNION ALL
    SELECT
        list_transform(
            ['srisk', 'banks_short', 'market_loss', 'stressed_market_leverage', 'total_loss', 'net_loss', 'common_ratio_min'],
            lambda figure: exercise || ' ' || figure
        ),
        [
            sum(greatest(srisk, 0) ORDER BY bank), count(*) FILTER (WHERE srisk > 0), sum(market_loss ORDER BY bank),
            avg(stressed_market_leverage ORDER BY bank), sum(total_loss ORDER BY bank),
            sum((net_loss + abs(net_loss)) / 2 ORDER BY bank), avg(common_ratio_min ORDER BY bank)
        ],
        NULL, NULL, count(*), NULL
    FROM stress_test_banks
    WHERE srisk IS NOT NULL
    GROUP BY exercise
    HAVING count(*) >= $studies__min_observations
    UNION ALL
    SELECT ['cash_example ' || q], [cash_to_equity_at(q, 9.0, 1.0, 0.5)], NULL, NULL, NULL, NULL
    FROM (SELECT unnest([0.94, 0.92, 0.90]) AS q)
    UNION ALL
    SELECT
        ['system leverage', 'system creditworthiness', 'system conditions', 'system market_capital', 'system csi'],
        [leverage, creditworthiness, conditions, market_capital, csi], report_date, NULL, NULL, NULL
    FROM system_years
    UNION ALL
    SELECT
        ['distressed conditions', 'conditions_factor', 'creditworthiness_factor'],
        [conditions, conditions_factor, creditworthiness_factor], NULL, NULL, 13, NULL
    FROM distress
    UNION ALL
    SELECT ['failures 1998_2017'], [sum(failures)], NULL, NULL, count(*), NULL
    FROM failure_history
    WHERE year(report_date) BETWEEN 1998 AND 2017
    UNION ALL
    SELECT
        ['twenty rank_correlation', 'twenty green', 'twenty orange', 'twenty red'],
        [
            corr(fed_rank, csi_rank), count(*) FILTER (WHERE distressed_zone = 'green'),
            count(*) FILTER (WHERE distressed_zone = 'orange'), count(*) FILTER (WHERE distressed_zone = 'red')
        ],
        NULL, NULL, count(*), NULL
    FROM twenty_ranked
    HAVING count(*) > 0
    UNION ALL
    SELECT
        ['twenty tier1 ' || quartile, 'twenty csi ' || quartile],
        [avg(tier1_ratio_min ORDER BY rssd_id), avg(distressed_csi ORDER BY rssd_id)], NULL, NULL, count(*), NULL
    FROM twenty_ranked
    GROUP BY quartile
    UNION ALL
    SELECT
        list_transform(
            [
                'holders', 'loss', 'loans_loss', 'mbs_loss', 'securities_loss', 'liabilities_gain', 'share_severe',
                'maturity_gap', 'median_maturity_gap', 'passthroughs_maturity', 'securities_maturity', 'loans_maturity',
                'other_mbs_maturity', 'time_deposits_maturity', 'borrowings_maturity'
            ],
            lambda figure: 'inflation ' || segment || ' ' || figure
        ),
        [
            holder_count, -delta_v_to_tier1, -(mortgages_to_tier1 + loans_to_tier1),
            -(passthroughs_to_tier1 + other_mbs_to_tier1), -securities_to_tier1,
            time_deposits_to_tier1 + borrowings_to_tier1 + deposits_to_tier1, share_severe,
            maturity_gap, median_maturity_gap, passthroughs_maturity, securities_maturity, loans_maturity,
            other_mbs_maturity, time_deposits_maturity, borrowings_maturity
        ],
        report_date, NULL, holder_count, NULL
    FROM inflation_exhibits
    WHERE report_date IN (SELECT date FROM wanted_dates)
),
single AS (
    SELECT unnest(names) AS measure, date, member, unnest(figures)::DOUBLE AS value, n_obs, missing_controls FROM bundles
)
SELECT measure, date, member, value, n_obs, missing_controls
FROM single
WHERE isfinite(value) AND measure IN (SELECT measure FROM published_figures)
