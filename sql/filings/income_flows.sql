-- Layer: core
WITH fdic_lines AS (
    SELECT
        fdic_cert, report_date,
        unnest([
            'net_income_ytd', 'interest_income_ytd', 'net_interest_income_ytd', 'noninterest_income_ytd', 'noninterest_expense_ytd',
            'amortization_ytd', 'provision_ytd', 'net_chargeoffs_ytd'
        ]) AS concept,
        unnest([
            net_income_ytd, interest_income_ytd, interest_income_ytd - interest_expense_ytd, noninterest_income_ytd, noninterest_expense_ytd,
            amortization_ytd, provision_ytd, net_chargeoffs_ytd
        ]) AS value
    FROM fdic_financials
),
filed AS (
    SELECT basis, rssd_id AS filer_id, report_date, concept, value
    FROM concept_values
    WHERE basis <> 'call_group' AND ends_with(concept, '_ytd')
    UNION ALL
    SELECT 'fdic', fdic_cert, report_date, concept, value FROM fdic_lines WHERE value IS NOT NULL
),
breaks AS (
    SELECT if(form = 'y9c', 'y9c', 'call_bank') AS basis, rssd_id AS filer_id, report_date, break, restart_date FROM income_breaks
    UNION ALL
    SELECT 'fdic', filers.fdic_cert, report_date, max(break), max(restart_date)
    FROM income_breaks
    JOIN filers USING (form, rssd_id, report_date)
    WHERE form = 'call'
    GROUP BY filers.fdic_cert, report_date
),
absorbed AS (
    SELECT breaks.basis, breaks.filer_id, breaks.report_date, target.concept, sum(target.value ORDER BY target.filer_id) AS absorbed_value
    FROM breaks
    JOIN (SELECT DISTINCT predecessor_rssd_id, successor_rssd_id, quarter_end_before(date) AS last_date FROM recorded_mergers) AS deal
        ON deal.successor_rssd_id = breaks.filer_id AND deal.last_date = quarter_before(breaks.report_date)
    JOIN filed AS target ON target.basis = breaks.basis AND target.filer_id = deal.predecessor_rssd_id AND target.report_date = deal.last_date
    WHERE breaks.break = 'merged' AND breaks.basis <> 'fdic'
    GROUP BY breaks.basis, breaks.filer_id, breaks.report_date, target.concept
),
paired AS (
    SELECT
        basis, filer_id, report_date, concept, value, break, restart_date, absorbed_value,
        lag(value) OVER this_year AS last_value,
        quarter(lag(report_date) OVER this_year) AS last_quarter,
        max(restart_date) OVER this_year AS starts_on
    FROM filed
    LEFT JOIN breaks USING (basis, filer_id, report_date)
    LEFT JOIN absorbed USING (basis, filer_id, report_date, concept)
    WINDOW this_year AS (PARTITION BY basis, filer_id, concept, year(report_date) ORDER BY report_date)
),
spans AS (
    SELECT
        basis, filer_id, report_date, concept, value, break, starts_on,
        coalesce(quarters_since(starts_on, report_date), quarter(report_date)) AS covered,
        value / covered AS average,
        max(if(restart_date IS NOT NULL, last_value / last_quarter, NULL))
            OVER (PARTITION BY basis, filer_id, concept, year(report_date) ORDER BY report_date) AS average_before_restart,
        CASE WHEN last_quarter = quarter(report_date) - 1 AND restart_date IS NULL THEN value - last_value END AS change,
        concept NOT IN ('interest_income_ytd', 'deposit_interest_ytd') AS may_be_negative,
        -- What sister banks paid each other drops out when they merge, and can leave too little.
        CASE WHEN may_be_negative OR change - absorbed_value >= last_value / last_quarter / 2 THEN change - absorbed_value END
            AS change_without_absorbed
    FROM paired
),
own AS (
    SELECT
        basis, filer_id, report_date, concept,
        value + (quarter(report_date) - covered) * coalesce(average_before_restart, if(covered >= 1, average, 0)) AS year_to_date,
        -- Under a month says little of a quarter, and under a week nothing.
        CASE
            WHEN change_without_absorbed IS NOT NULL THEN change_without_absorbed
            -- Any other fall is a correction of earlier quarters.
            WHEN change >= 0 OR may_be_negative AND change IS NOT NULL THEN change
            WHEN covered >= 1 / 3 THEN average
            ELSE coalesce(average_before_restart, if(covered >= 1 / 13, average, NULL))
        END AS quarter_flow,
        if(break = 'bought', covered < 1 / 3, break IS NOT NULL AND change_without_absorbed IS NULL) AS is_estimated,
        change IS NULL AND covered > 1 AS is_average
    FROM spans
),
group_sizes AS (
    SELECT group_rssd_id, report_date, count(*) AS banks FROM holders GROUP BY group_rssd_id, report_date
)
SELECT basis, filer_id, report_date, concept, year_to_date, quarter_flow, is_estimated, is_average FROM own
UNION ALL
SELECT
    'call_group', holders.group_rssd_id, own.report_date, own.concept, complete_sum(own.year_to_date::DECIMAL(18, 6)),
    complete_sum(own.quarter_flow::DECIMAL(18, 6)), bool_or(own.is_estimated), bool_or(own.is_average)
FROM own
JOIN holders ON holders.rssd_id = own.filer_id AND holders.report_date = own.report_date
JOIN group_sizes ON group_sizes.group_rssd_id = holders.group_rssd_id AND group_sizes.report_date = own.report_date
WHERE own.basis = 'call_bank'
GROUP BY holders.group_rssd_id, own.report_date, own.concept, group_sizes.banks
HAVING count(*) = group_sizes.banks
