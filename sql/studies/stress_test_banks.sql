-- Layer: studies
WITH at_start AS (
    SELECT
        bank.exercise, bank.bank, srisk.date, srisk.lrmes, srisk.market_loss, srisk.srisk,
        srisk.stressed_market_leverage, srisk.market_risk_weight
    FROM stress_test_participants AS bank
    ASOF JOIN srisk ON srisk.ticker = bank.ticker AND srisk.date <= bank.start_date
    WHERE bank.start_date - srisk.date <= $studies__max_market_age_days
),
at_forecast AS (
    SELECT
        bank.exercise, bank.bank, srisk.lrmes, srisk.market_cap, srisk.market_loss, srisk.market_risk_weight,
        market_inputs.book_equity
    FROM stress_test_participants AS bank
    ASOF JOIN srisk ON srisk.ticker = bank.ticker AND srisk.date <= bank.forecast_date
    LEFT JOIN market_inputs ON market_inputs.ticker = srisk.ticker AND market_inputs.date = srisk.date
    WHERE bank.forecast_date - srisk.date <= $studies__max_market_age_days
),
-- Where no filing is loaded for an exercise's quarter, the FDIC's bank totals summed to the holder give the same ratios.
fdic_members AS (
    SELECT
        totals.report_date, totals.fdic_cert, totals.total_assets, totals.equity, totals.gross_loans,
        less_guaranteed(totals.nonperforming_loans, guarantee.guaranteed_bad_loans) AS bad_loans,
        coalesce(totals.holder_rssd_id, link.holder_rssd_id, totals.rssd_id, link.rssd_id) AS rssd_id
    FROM fdic_financials AS totals
    LEFT JOIN fdic_guarantees AS guarantee ON guarantee.fdic_cert = totals.fdic_cert AND guarantee.report_date = totals.report_date
    LEFT JOIN holder_maps AS link ON link.fdic_cert = totals.fdic_cert
    WHERE totals.report_date IN (SELECT date_trunc('quarter', start_date + 1)::DATE - 1 FROM stress_test_participants)
        AND totals.total_assets + totals.equity + totals.gross_loans + totals.nonperforming_loans IS NOT NULL
        AND $csi__bad_loans = 'nonperforming'
    QUALIFY row_number() OVER (
        PARTITION BY totals.fdic_cert, totals.report_date ORDER BY abs(link.as_of - totals.report_date), link.as_of
    ) = 1
),
fdic_groups AS (
    SELECT
        rssd_id, report_date, sum(equity ORDER BY fdic_cert) AS equity,
        sum(equity ORDER BY fdic_cert) / nullif(sum(total_assets ORDER BY fdic_cert), 0) AS leverage,
        sum(bad_loans ORDER BY fdic_cert) / nullif(sum(gross_loans ORDER BY fdic_cert), 0) AS creditworthiness
    FROM fdic_members
    GROUP BY rssd_id, report_date
),
indicators AS (
    SELECT
        basis, rssd_id, report_date, equity, distressed_csi,
        CASE basis WHEN 'call_group' THEN 1 ELSE 0 END AS precedence
    FROM csi
    WHERE status IN ('ok', 'no bad loans')
    UNION ALL
    SELECT
        'fdic', groups.rssd_id, groups.report_date, groups.equity,
        csi_value(groups.leverage, groups.creditworthiness * distress.creditworthiness_factor, 1 / distress.conditions_factor),
        2
    FROM fdic_groups AS groups
    JOIN csi_distress_factors AS distress ON distress.method = $csi__distress
),
-- The firm that was tested is the one that files, so its own filing beats a later sum of its banks.
stability AS (
    SELECT bank.exercise, bank.bank, indicators.basis, indicators.report_date, indicators.equity, indicators.distressed_csi
    FROM stress_test_participants AS bank
    JOIN indicators
        ON indicators.rssd_id = bank.rssd_id
        AND bank.start_date - indicators.report_date BETWEEN 0 AND $filings__expires_after_days
    QUALIFY row_number() OVER (
        PARTITION BY bank.exercise, bank.bank
        ORDER BY indicators.precedence > 0, indicators.report_date DESC, indicators.precedence, indicators.basis
    ) = 1
),
daily AS (
    SELECT
        ticker, date,
        row_number() OVER days AS day,
        ln(return_index / lag(return_index) OVER days) AS log_return
    FROM prices
    WHERE ticker IN (SELECT ticker FROM stress_test_participants)
    WINDOW days AS (PARTITION BY ticker ORDER BY date)
),
-- The same number of trading days on either side of the forecast date; a side that is short gives nothing.
sides AS (
    SELECT
        bank.exercise, bank.bank, around.day > origin.day AS is_after,
        -sum(around.log_return ORDER BY around.day) AS fall,
        sqrt(252) * stddev_pop(around.log_return ORDER BY around.day) AS volatility
    FROM stress_test_participants AS bank
    ASOF JOIN daily AS origin ON origin.ticker = bank.ticker AND origin.date <= bank.forecast_date
    JOIN daily AS around
        ON around.ticker = origin.ticker
        AND around.day BETWEEN origin.day + 1 - $studies__outcome_days AND origin.day + $studies__outcome_days
    WHERE bank.forecast_date - origin.date <= $studies__max_price_age_days
    GROUP BY bank.exercise, bank.bank, around.day > origin.day
    -- Twice as many calendar days would mean a gap in the prices.
    HAVING count(around.log_return) = $studies__outcome_days
        AND max(abs(around.date - origin.date)) <= 2 * $studies__outcome_days + $studies__max_price_age_days
)
SELECT
    bank.*,
    CASE
        WHEN coalesce(bank.capital_start, at_forecast.book_equity, stability.equity) > $studies__large_bank_capital THEN 'large'
        WHEN coalesce(bank.capital_start, at_forecast.book_equity, stability.equity) IS NOT NULL THEN 'small'
    END AS size_group,
    at_start.date AS market_date, at_start.lrmes, at_start.market_loss, at_start.srisk,
    at_start.stressed_market_leverage, at_start.market_risk_weight,
    stability.basis AS csi_basis, stability.report_date AS csi_date, stability.distressed_csi,
    csi_zone(stability.distressed_csi, $csi__red_below, $csi__orange_below) AS distressed_zone,
    at_forecast.lrmes AS forecast_lrmes,
    at_forecast.market_cap AS forecast_market_cap,
    at_forecast.market_loss AS forecast_market_loss,
    at_forecast.market_risk_weight AS forecast_risk_weight,
    at_forecast.book_equity / at_forecast.market_cap AS book_to_market,
    later.fall AS realized_fall,
    later.fall * at_forecast.market_cap AS realized_loss,
    later.volatility AS realized_volatility,
    later.volatility - earlier.volatility AS realized_volatility_change
FROM stress_test_participants AS bank
LEFT JOIN at_start ON at_start.exercise = bank.exercise AND at_start.bank = bank.bank
LEFT JOIN at_forecast ON at_forecast.exercise = bank.exercise AND at_forecast.bank = bank.bank
LEFT JOIN stability ON stability.exercise = bank.exercise AND stability.bank = bank.bank
LEFT JOIN sides AS later ON later.exercise = bank.exercise AND later.bank = bank.bank AND later.is_after
LEFT JOIN sides AS earlier ON earlier.exercise = bank.exercise AND earlier.bank = bank.bank AND NOT earlier.is_after
