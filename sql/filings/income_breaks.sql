-- Layer: core
-- Interest income accrues steadily, so it shows whether a filing's year to date follows on from the filing before.
WITH filed AS (
    SELECT
        form, rssd_id, report_date,
        max(if(concept = 'total_assets', value, NULL)) AS assets,
        max(if(concept = 'interest_income_ytd' AND value > 0, value, NULL)) AS interest_income,
        coalesce(interest_income, max(if(concept = 'deposit_interest_ytd', value, NULL))) AS interest,
        try_strptime(max(if(concept = 'acquisition_date', value, NULL))::BIGINT::VARCHAR, '%Y%m%d')::DATE AS bought_on
    FROM filing_concepts
    ANTI JOIN (SELECT form, rssd_id, report_date FROM unit_doubts WHERE is_refused) AS refused USING (form, rssd_id, report_date)
    WHERE concept IN ('total_assets', 'interest_income_ytd', 'deposit_interest_ytd', 'acquisition_date')
    GROUP BY form, rssd_id, report_date
),
absorbed AS (
    SELECT target.form, deal.successor_rssd_id AS rssd_id, target.report_date AS last_date, sum(target.interest) AS interest
    FROM (SELECT DISTINCT predecessor_rssd_id, successor_rssd_id, quarter_end_before(date) AS report_date FROM recorded_mergers) AS deal
    JOIN filed AS target ON target.rssd_id = deal.predecessor_rssd_id AND target.report_date = deal.report_date
    GROUP BY ALL
),
paired AS (
    SELECT
        form, rssd_id, report_date, assets, interest, bought_on, interest_income IS NOT NULL AS is_all_interest,
        lag(report_date) OVER this_year AS last_date,
        lag(interest) OVER this_year AS last_interest,
        lag(bought_on) OVER this_year AS last_bought_on,
        assets / nullif(lag(assets) OVER this_year, 0) AS growth,
        (last_interest - lag(interest, 2) OVER this_year) / (quarter(last_date) - quarter(lag(report_date, 2) OVER this_year))
            AS last_gain
    FROM filed
    WINDOW this_year AS (PARTITION BY form, rssd_id, year(report_date) ORDER BY report_date)
),
expected AS (
    SELECT
        form, rssd_id, report_date, assets, paired.interest, bought_on, is_all_interest, last_interest, growth,
        if(quarter_before(report_date) = last_date, absorbed.interest, NULL) AS absorbed_interest,
        quarter(report_date) - quarter(last_date) AS quarters,
        paired.interest - last_interest AS gain,
        nullif(last_interest, 0) / greatest(
            if(year(last_bought_on) = year(last_date) AND last_bought_on <= last_date, quarters_since(last_bought_on, last_date), quarter(last_date)),
            0.1
        ) AS average,
        -- What a quarter brought last, unless that was itself a break.
        if(last_gain BETWEEN 0.6 * average AND 2 * average, last_gain, average) AS usual,
        bought_on > coalesce(last_date, date_trunc('year', report_date)) AND bought_on <= report_date AS is_newly_bought
    FROM paired
    LEFT JOIN absorbed USING (form, rssd_id, last_date)
),
judged AS (
    SELECT
        form, rssd_id, report_date, bought_on, interest / usual AS quarters_of_interest,
        CASE
            -- Some banks give the date and yet go on with the year's income.
            WHEN is_newly_bought AND coalesce(
                abs(interest - growth * usual * quarters_since(bought_on, report_date)) <= abs(gain - growth * usual * quarters),
                4 * interest < 0.15 * assets * quarters_since(bought_on, report_date), true
            ) THEN 'bought'
            WHEN gain <= if(is_all_interest, 0.1 * usual * quarters, 0) AND interest BETWEEN 0.02 * usual AND 1.25 * usual * quarters
                AND 4 * usual > 0.005 * assets AND growth > 0.5 THEN 'restarted'
            -- A merger of sister banks adds the other's income from January on. A purchase adds a quarter of it at most.
            WHEN absorbed_interest > 0.3 * usual
                AND gain > 1.1 * usual + absorbed_interest * (0.6 + 1 / (quarter(report_date) - 1)) THEN 'merged'
            WHEN absorbed_interest IS NULL AND is_all_interest AND growth > 1.2
                AND gain > 1.25 * growth * usual * quarters + 0.75 * last_interest * (growth - 1) THEN 'restated'
        END AS break
    FROM expected
)
SELECT
    form, rssd_id, report_date, break,
    CASE break
        WHEN 'bought' THEN bought_on
        WHEN 'restarted' THEN greatest(report_date - round(91 * quarters_of_interest)::INT, date_trunc('quarter', report_date)::DATE)
    END AS restart_date
FROM judged
WHERE break IS NOT NULL
