-- Layer: marts
WITH filings AS (
    SELECT
        basis, rssd_id, report_date, name, total_assets, status, deposits, tier1_capital,
        unrealized_securities_gain - coalesce(afs_gain_in_tier1, 0) AS gain_outside_tier1,
        uninsured_deposits + coalesce(foreign_deposits, 0) AS runnable_deposits,
        report_date + $filings__known_after_days::INT AS known_on,
        len(list_filter($scorecard__size_breaks::DOUBLE[], lambda size: size <= total_assets)) AS size_rank
    FROM balance_sheets
),
size_classes AS (
    SELECT
        generate_subscripts($scorecard__size_breaks::DOUBLE[], 1) AS size_rank,
        format('${:g}bn', unnest($scorecard__size_breaks::DOUBLE[]) / 1000) AS lower_end
),
links AS (
    SELECT group_rssd_id, report_date, max(link_date) AS link_date FROM holders GROUP BY group_rssd_id, report_date
),
measures AS (
    SELECT
        filings.basis, filings.rssd_id, filings.report_date, filings.name, filings.known_on, filings.total_assets,
        filings.size_rank, filings.status,
        CASE
            WHEN lower_class.lower_end IS NULL AND filings.total_assets IS NOT NULL THEN 'under ' || upper_class.lower_end
            WHEN upper_class.lower_end IS NULL THEN 'over ' || lower_class.lower_end
            ELSE lower_class.lower_end || ' to ' || upper_class.lower_end
        END AS size_class,
        given.ticker, given.market_date,
        links.link_date AS holder_map_date,
        sound.tier1_capital / sound.total_assets AS tier1_to_assets,
        given.current_csi, given.distressed_csi, given.zone_without_csi,
        CASE WHEN sound.tier1_capital > 0 THEN sound.gain_outside_tier1 / sound.tier1_capital END
            AS unrealized_gain_to_tier1,
        liquidity.liquidity_risk,
        drawdowns.gross_drawdown,
        -- A few banks estimate more uninsured deposits than they have deposits.
        CASE WHEN banks.runnable_deposits > banks.deposits THEN banks.deposits ELSE banks.runnable_deposits END
            / nullif(banks.deposits, 0) AS uninsured_share,
        inflation.delta_v_to_tier1,
        gap.maturity_gap,
        given.asset_volatility, given.distance_to_default, given.lrmes,
        given.srisk / sound.total_assets AS srisk_to_assets,
        given.srisk_c / sound.total_assets AS srisk_c_to_assets,
        given.cash_to_equity
    FROM filings
    LEFT JOIN size_classes AS lower_class ON lower_class.size_rank = filings.size_rank
    LEFT JOIN size_classes AS upper_class ON upper_class.size_rank = filings.size_rank + 1
    LEFT JOIN filings AS sound
        ON sound.basis = filings.basis AND sound.rssd_id = filings.rssd_id AND sound.report_date = filings.report_date
        AND sound.status = 'ok'
    LEFT JOIN scorecard_inputs AS given
        ON given.basis = filings.basis AND given.rssd_id = filings.rssd_id AND given.report_date = filings.report_date
    LEFT JOIN liquidity_risk AS liquidity
        ON liquidity.basis = filings.basis AND liquidity.rssd_id = filings.rssd_id AND liquidity.report_date = filings.report_date
    LEFT JOIN credit_line_drawdowns AS drawdowns
        ON drawdowns.basis = filings.basis AND drawdowns.rssd_id = filings.rssd_id AND drawdowns.report_date = filings.report_date
    -- The Y-9C has neither maturities nor uninsured deposits, so a holder takes them from its banks,
    -- provided that those are most of the firm.
    LEFT JOIN filings AS banks
        ON banks.basis = replace(filings.basis, 'y9c', 'call_group') AND banks.rssd_id = filings.rssd_id
        AND banks.report_date = filings.report_date AND banks.status = 'ok'
        AND banks.total_assets >= filings.total_assets / 2
    LEFT JOIN inflation_losses AS inflation
        ON inflation.basis = banks.basis AND inflation.rssd_id = banks.rssd_id AND inflation.report_date = banks.report_date
    LEFT JOIN maturity_gap AS gap
        ON gap.basis = banks.basis AND gap.rssd_id = banks.rssd_id AND gap.report_date = banks.report_date
    LEFT JOIN links
        ON links.group_rssd_id = filings.rssd_id AND links.report_date = filings.report_date AND filings.basis <> 'call_bank'
),
zoned AS (
    SELECT
        measures.*,
        coalesce(csi_zone(distressed_csi, $csi__red_below, $csi__orange_below), zone_without_csi) AS distressed_zone,
        -- A bank with no bad loans has no CSI, yet ranks as the safest.
        coalesce(current_csi, CASE zone_without_csi WHEN 'green' THEN 'infinity'::DOUBLE WHEN 'red' THEN 0 END) AS safety
    FROM measures
),
-- Each measure is signed so that higher is riskier, and all are ranked in one sort.
risks AS (
    SELECT
        basis, rssd_id, report_date, size_rank,
        unnest([
            'tier1_to_assets', 'current_csi', 'unrealized_gain_to_tier1', 'liquidity_risk', 'gross_drawdown',
            'uninsured_share', 'delta_v_to_tier1', 'maturity_gap', 'asset_volatility', 'distance_to_default', 'lrmes',
            'srisk_to_assets', 'srisk_c_to_assets', 'cash_to_equity'
        ]) AS measure,
        unnest([
            -tier1_to_assets, -safety, -unrealized_gain_to_tier1, liquidity_risk, gross_drawdown, uninsured_share,
            -delta_v_to_tier1, maturity_gap, asset_volatility, -distance_to_default, lrmes, srisk_to_assets,
            srisk_c_to_assets, cash_to_equity
        ]) AS risk
    FROM zoned
),
shares AS (
    SELECT basis, rssd_id, report_date, measure, round(percent_rank() OVER (peers ORDER BY risk), 3) AS share_safer
    FROM risks
    WHERE risk IS NOT NULL
    WINDOW peers AS (PARTITION BY basis, report_date, size_rank, measure)
    QUALIFY count(*) OVER peers >= $scorecard__min_peers
),
percentiles AS (
    SELECT
        basis, rssd_id, report_date,
        max(if(measure = 'tier1_to_assets', share_safer, NULL)) AS tier1_to_assets_percentile,
        max(if(measure = 'current_csi', share_safer, NULL)) AS current_csi_percentile,
        max(if(measure = 'unrealized_gain_to_tier1', share_safer, NULL)) AS unrealized_gain_to_tier1_percentile,
        max(if(measure = 'liquidity_risk', share_safer, NULL)) AS liquidity_risk_percentile,
        max(if(measure = 'gross_drawdown', share_safer, NULL)) AS gross_drawdown_percentile,
        max(if(measure = 'uninsured_share', share_safer, NULL)) AS uninsured_share_percentile,
        max(if(measure = 'delta_v_to_tier1', share_safer, NULL)) AS delta_v_to_tier1_percentile,
        max(if(measure = 'maturity_gap', share_safer, NULL)) AS maturity_gap_percentile,
        max(if(measure = 'asset_volatility', share_safer, NULL)) AS asset_volatility_percentile,
        max(if(measure = 'distance_to_default', share_safer, NULL)) AS distance_to_default_percentile,
        max(if(measure = 'lrmes', share_safer, NULL)) AS lrmes_percentile,
        max(if(measure = 'srisk_to_assets', share_safer, NULL)) AS srisk_to_assets_percentile,
        max(if(measure = 'srisk_c_to_assets', share_safer, NULL)) AS srisk_c_to_assets_percentile,
        max(if(measure = 'cash_to_equity', share_safer, NULL)) AS cash_to_equity_percentile
    FROM shares
    GROUP BY basis, rssd_id, report_date
),
ranked AS (
    SELECT * FROM zoned LEFT JOIN percentiles USING (basis, rssd_id, report_date)
),
flagged AS (
    SELECT
        ranked.*,
        tier1_to_assets < $scorecard__min_tier1_to_assets AS flag_capital,
        distressed_zone = 'red' AS flag_credit,
        unrealized_gain_to_tier1 < -$scorecard__max_securities_loss AS flag_securities,
        liquidity_risk > 0 AND liquidity_risk_percentile >= $scorecard__outlier_percentile AS flag_liquidity,
        uninsured_share > $scorecard__max_uninsured_share AND uninsured_share_percentile >= $scorecard__outlier_percentile
            AS flag_uninsured,
        delta_v_to_tier1 < -$scorecard__max_inflation_loss AND delta_v_to_tier1_percentile >= $scorecard__outlier_percentile
            AS flag_inflation,
        srisk_to_assets > 0 AS flag_srisk,
        distance_to_default < $scorecard__min_distance_to_default AS flag_default
    FROM ranked
),
worded AS (
    SELECT
        flagged.*,
        list_filter([
            CASE WHEN flag_capital THEN format('Tier 1 capital is only {:.1f}% of assets', 100 * tier1_to_assets) END,
            CASE WHEN flag_credit THEN 'capital would not cover bad loans in distress (distressed CSI is red)' END,
            CASE WHEN flag_securities
                THEN format('unrealized securities losses are {:.0f}% of Tier 1 capital', -100 * unrealized_gain_to_tier1)
            END,
            CASE WHEN flag_liquidity THEN 'liquidity risk is among the highest for its size' END,
            CASE WHEN flag_uninsured THEN format('{:.0f}% of deposits are uninsured', 100 * uninsured_share) END,
            CASE WHEN flag_inflation
                THEN format('the inflation shock would cost {:.0f}% of Tier 1 capital', -100 * delta_v_to_tier1)
            END,
            CASE WHEN flag_srisk THEN 'a market crash would leave it short of capital' END,
            CASE WHEN flag_default
                THEN format('its distance to default is short ({:.1f} standard deviations)', distance_to_default)
            END
        ], lambda words: words IS NOT NULL) AS warnings
    FROM flagged
)
SELECT
    basis, rssd_id, report_date, name, ticker, size_class, total_assets,
    nullif(array_to_string(warnings, '; '), '') AS flags,
    CASE WHEN status = 'ok' OR len(warnings) > 0 THEN len(warnings) END AS flags_raised,
    distressed_csi, distressed_zone,
    tier1_to_assets, tier1_to_assets_percentile,
    current_csi, current_csi_percentile,
    unrealized_gain_to_tier1, unrealized_gain_to_tier1_percentile,
    liquidity_risk, liquidity_risk_percentile,
    gross_drawdown, gross_drawdown_percentile,
    uninsured_share, uninsured_share_percentile,
    delta_v_to_tier1, delta_v_to_tier1_percentile,
    maturity_gap, maturity_gap_percentile,
    asset_volatility, asset_volatility_percentile,
    distance_to_default, distance_to_default_percentile,
    lrmes, lrmes_percentile,
    srisk_to_assets, srisk_to_assets_percentile,
    srisk_c_to_assets, srisk_c_to_assets_percentile,
    cash_to_equity, cash_to_equity_percentile,
    flag_capital, flag_credit, flag_securities, flag_liquidity, flag_uninsured, flag_inflation, flag_srisk, flag_default,
    known_on, market_date, holder_map_date, status
FROM worded
