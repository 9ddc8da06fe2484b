-- Formulas that more than one query needs.

-- A sum over filers in a fixed order, or NULL when those that lack the line hold over 1% of the assets.
CREATE TEMP MACRO covered_sum(line, assets, id) AS
    CASE WHEN sum(CASE WHEN line IS NULL THEN assets ELSE 0 END) <= 0.01 * sum(assets) THEN sum(line ORDER BY id) END;

-- A weighted mean of the known values, added up in a fixed order.
CREATE TEMP MACRO weighted_mean(value, weight, id) AS
    sum(value * weight ORDER BY id) / nullif(sum(CASE WHEN value IS NOT NULL THEN weight END ORDER BY id), 0);

-- A group's sum, or NULL unless every member has the line. Pass a decimal, whose sum is the same in any order.
CREATE TEMP MACRO complete_sum(line) AS
    CASE WHEN count(line) = count(*) THEN sum(line)::DOUBLE END;

-- Whether a row of the firm list applies on a day; a NULL bound is no limit.
CREATE TEMP MACRO is_valid_on(day, valid_from, valid_to) AS
    day BETWEEN coalesce(valid_from, DATE '0001-01-01') AND coalesce(valid_to, DATE '9999-12-31');

CREATE TEMP MACRO csi_value(leverage, creditworthiness, conditions_ratio) AS
    leverage / nullif(creditworthiness, 0) * conditions_ratio;

CREATE TEMP MACRO csi_zone(csi, red_below, orange_below) AS
    CASE WHEN csi < red_below THEN 'red' WHEN csi < orange_below THEN 'orange' WHEN csi >= orange_below THEN 'green' END;

CREATE TEMP MACRO cash_to_equity_at(q, debt, market_cap, lrmes) AS
    (1 - q) * debt / market_cap - q * (1 - lrmes);

-- For data_issues: how many rows a finding covers, and when.
CREATE TEMP MACRO when_found(day) AS
    CASE WHEN min(day) = max(day) THEN 'on ' || min(day) ELSE 'on ' || count(DISTINCT day) || ' dates from ' || min(day) || ' to ' || max(day) END;

CREATE TEMP MACRO quarter_before(report_date) AS
    last_day(report_date - INTERVAL 3 MONTH);

-- For cautions: a fraction as a whole percentage.
CREATE TEMP MACRO in_percent(fraction) AS
    format('{:,.0f}%', 100 * fraction::DOUBLE);

-- An inherited caution, with each of its parts saying which figure it is about.
CREATE TEMP MACRO caution_about(figure, caution) AS
    figure || ': ' || replace(caution, '; ', '; ' || figure || ': ');

-- CSI's cautions, for a figure in which market conditions play no part.
CREATE TEMP MACRO without_conditions(caution) AS
    CASE WHEN caution IS NOT NULL THEN nullif(array_to_string(
        list_filter(split(caution, '; '), lambda part: NOT starts_with(part, 'conditions of')), '; '
    ), '') END;

-- Lines that are drawn become loans. When C&I and other lines fall together and loans stay put, the bank counts them anew or has
-- cut them. The arguments are changes over opening assets; small banks' lines swing more.
CREATE TEMP MACRO lines_were_redefined(ci_fall, other_fall, loan_growth, opening_assets) AS
    ci_fall >= if(opening_assets >= 10000, 0.015, 0.05) AND other_fall >= ci_fall / 2 AND loan_growth < ci_fall / 4;

-- Yahoo writes an index as ^GSPC, and Bloomberg as SX5E Index.
CREATE TEMP MACRO is_index(ticker) AS
    starts_with(ticker, '^') OR ends_with(ticker, ' INDEX');

-- Not least() and greatest(), which would turn a NULL into a bound.
CREATE TEMP MACRO bounded(value, lowest, highest) AS
    CASE WHEN value < lowest THEN lowest WHEN value > highest THEN highest ELSE value END;

-- Whether a bank failed in the years after the day a filing was known. NULL where the list of failures does not reach.
CREATE TEMP MACRO failed_within(years, known_on, failed_on, listed_from, listed_to) AS
    CASE
        WHEN failed_on <= known_on OR known_on < listed_from THEN NULL
        WHEN known_on + 365 * years <= listed_to THEN coalesce(failed_on <= known_on + 365 * years, false)
    END;

-- Which of the failure model's optional ratios a row has.
CREATE TEMP MACRO ratios_at_hand(income, late, noncore, brokered, construction, tier1) AS
    (income IS NOT NULL)::INT + 2 * (late IS NOT NULL)::INT + 4 * (noncore IS NOT NULL)::INT
    + 8 * (brokered IS NOT NULL)::INT + 16 * (construction IS NOT NULL)::INT + 32 * (tier1 IS NOT NULL)::INT;

-- Filings are in whole thousands, and rounding must not leave a sliver of bad loans, or less than none.
CREATE TEMP MACRO less_guaranteed(loans, guaranteed) AS
    CASE
        WHEN coalesce(guaranteed, 0) = 0 THEN loans
        WHEN loans - guaranteed BETWEEN -0.0025 AND 0.0005 THEN 0
        ELSE loans - guaranteed
    END;

-- The same share of `loans` as was guaranteed in a filing, but at most twice that amount, so that new trouble shows.
CREATE TEMP MACRO guaranteed_part(loans, filed_guaranteed, filed_loans) AS
    CASE
        WHEN filed_guaranteed = 0 THEN 0
        WHEN filed_loans > 0 AND loans + filed_guaranteed IS NOT NULL
            THEN round(least(loans * filed_guaranteed / filed_loans, 2 * filed_guaranteed, loans), 3)
    END;

-- 1 for a ratio near 1,000, -1 for one near 1/1,000 and 0 for one near 1. NULL unless it is within a factor of such a power.
CREATE TEMP MACRO powers_of_thousand(ratio, factor) AS
    CASE WHEN ratio > 0 AND abs(log(ratio) - 3 * round(log(ratio) / 3)) <= log(factor) THEN round(log(ratio) / 3)::INT END;

-- The time from the start of a day to the end of a later quarter, in quarters.
CREATE TEMP MACRO quarters_since(day, report_date) AS
    datediff('quarter', day, report_date) + 1
    - (day - date_trunc('quarter', day)::DATE) / datediff('day', date_trunc('quarter', day), date_trunc('quarter', day) + INTERVAL 3 MONTH);

-- A filed total, or else the sum of its parts. A total of zero beside parts that are not fills a blank.
CREATE TEMP MACRO total_or_parts(total, parts) AS
    coalesce(nullif(total, 0), parts, total);

CREATE TEMP MACRO quarter_end_before(day) AS
    date_trunc('quarter', day)::DATE - 1;

-- A ratio says nothing when what it divides by is zero or negative.
CREATE TEMP MACRO over_positive(numerator, denominator) AS
    CASE WHEN denominator > 0 THEN numerator / denominator END;

-- The mean of this year's quarter ends and the December before, with the balances of any sister bank that was merged in.
CREATE TEMP MACRO year_average(year_sum, year_count, december, pooled) AS
    (year_sum::DOUBLE + coalesce(december, 0) + coalesce(pooled, 0)) / (year_count + (december IS NOT NULL)::INT);
