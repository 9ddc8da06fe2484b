-- Layer: studies
WITH episodes AS (
    SELECT study AS episode, start_date, end_date, start_date + $scorecard__failure_days::INT AS failures_until
    FROM study_windows
    WHERE purpose = 'scorecard'
),
-- Each institution's own last filing known before the episode. What a holder takes from its banks counts only
-- if the map that links them is older than the episode.
shown AS (
    SELECT
        episodes.*,
        card.* EXCLUDE (flag_uninsured, flag_inflation),
        coalesce(card.holder_map_date < episodes.start_date, true) AS has_no_hindsight,
        CASE WHEN has_no_hindsight THEN card.flag_uninsured END AS flag_uninsured,
        CASE WHEN has_no_hindsight THEN card.flag_inflation END AS flag_inflation
    FROM episodes
    JOIN scorecard AS card
        ON card.known_on < episodes.start_date AND episodes.start_date - card.report_date <= $filings__expires_after_days
    JOIN balance_sheets AS sheet
        ON sheet.basis = card.basis AND sheet.rssd_id = card.rssd_id AND sheet.report_date = card.report_date
    WHERE card.basis <> 'call_group' AND card.status = 'ok' AND sheet.is_top_tier
    QUALIFY row_number() OVER (PARTITION BY episodes.episode, card.basis, card.rssd_id ORDER BY card.report_date DESC) = 1
),
certificates AS (
    SELECT DISTINCT rssd_id, fdic_cert FROM filers WHERE form = 'call' AND fdic_cert IS NOT NULL
    UNION
    SELECT rssd_id, fdic_cert FROM holder_maps WHERE fdic_cert IS NOT NULL
),
-- A holder fails when one of its banks does.
failures AS (
    SELECT certificates.rssd_id, failure.date
    FROM bank_failures AS failure
    JOIN certificates ON certificates.fdic_cert = failure.fdic_cert
    UNION
    SELECT link.holder_rssd_id, failure.date
    FROM bank_failures AS failure
    ASOF JOIN holder_maps AS link ON link.fdic_cert = failure.fdic_cert AND link.as_of <= failure.date
    UNION
    SELECT link.group_rssd_id, failure.date
    FROM bank_failures AS failure
    JOIN certificates ON certificates.fdic_cert = failure.fdic_cert
    ASOF JOIN holders AS link ON link.rssd_id = certificates.rssd_id AND link.report_date <= failure.date
    WHERE failure.date - link.report_date <= $filings__expires_after_days
),
fates AS (
    SELECT shown.episode, shown.basis, shown.rssd_id, min(failures.date) AS failure_date
    FROM shown
    JOIN failures ON failures.rssd_id = shown.rssd_id AND failures.date BETWEEN shown.report_date AND shown.failures_until
    GROUP BY shown.episode, shown.basis, shown.rssd_id
),
-- A window that the prices do not cover to its end has no returns yet.
stocks AS (
    SELECT study AS episode, rssd_id, log_return, last_price_date
    FROM window_returns
    WHERE purpose = 'scorecard'
    QUALIFY end_date - max(last_price_date) OVER (PARTITION BY study) <= $studies__max_price_age_days
)
SELECT
    shown.episode, shown.basis, shown.rssd_id, shown.name, shown.ticker, shown.report_date, shown.total_assets, shown.flags,
    exp(stocks.log_return) - 1 AS stock_return,
    stocks.last_price_date,
    CASE
        WHEN shown.start_date >= (SELECT min(date) FROM bank_failures)
            AND shown.failures_until <= (SELECT max(date) FROM bank_failures)
            THEN fates.failure_date IS NOT NULL
    END AS failed,
    fates.failure_date,
    list_contains([
        shown.flag_capital, shown.flag_credit, shown.flag_securities, shown.flag_liquidity, shown.flag_uninsured,
        shown.flag_inflation, shown.flag_srisk, shown.flag_default
    ], true) AS flag_any,
    shown.flag_capital, shown.flag_credit, shown.flag_securities, shown.flag_liquidity, shown.flag_uninsured,
    shown.flag_inflation, shown.flag_srisk, shown.flag_default
FROM shown
LEFT JOIN fates ON fates.episode = shown.episode AND fates.basis = shown.basis AND fates.rssd_id = shown.rssd_id
LEFT JOIN stocks ON stocks.episode = shown.episode AND stocks.rssd_id = shown.rssd_id
WHERE coalesce(fates.failure_date >= shown.start_date, true)
