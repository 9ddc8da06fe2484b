-- Layer: marts
WITH classes AS (
    SELECT
        basis, rssd_id, report_date,
        max(if(claim_class = 'securities', delta_v, NULL)) AS securities,
        max(if(claim_class = 'passthroughs', delta_v, NULL)) AS passthroughs,
        max(if(claim_class = 'other_mbs', delta_v, NULL)) AS other_mbs,
        max(if(claim_class = 'mortgages', delta_v, NULL)) AS mortgages,
        max(if(claim_class = 'loans', delta_v, NULL)) AS loans,
        max(if(claim_class = 'time_deposits', delta_v, NULL)) AS time_deposits,
        max(if(claim_class = 'borrowings', delta_v, NULL)) AS borrowings,
        max(if(claim_class = 'deposits', delta_v, NULL)) AS deposits,
        min(status) FILTER (WHERE status <> 'ok') AS problem
    FROM class_exposures
    GROUP BY basis, rssd_id, report_date
)
SELECT
    classes.basis,
    classes.rssd_id,
    classes.report_date,
    classes.securities + classes.passthroughs + classes.other_mbs + classes.mortgages + classes.loans
    + classes.time_deposits + classes.borrowings + classes.deposits AS delta_v,
    CASE WHEN sheet.tier1_capital > 0 THEN delta_v / sheet.tier1_capital END AS delta_v_to_tier1,
    $inflation__method AS method,
    $inflation__shock AS shock,
    sheet.tier1_capital,
    classes.securities AS securities_delta_v,
    classes.passthroughs AS passthroughs_delta_v,
    classes.other_mbs AS other_mbs_delta_v,
    classes.mortgages AS mortgages_delta_v,
    classes.loans AS loans_delta_v,
    classes.time_deposits AS time_deposits_delta_v,
    classes.borrowings AS borrowings_delta_v,
    classes.deposits AS deposits_delta_v,
    CASE
        WHEN classes.problem IS NOT NULL THEN classes.problem
        WHEN sheet.tier1_capital IS NULL THEN 'Tier 1 capital not reported'
        WHEN sheet.tier1_capital <= 0 THEN 'Tier 1 capital is not positive'
        ELSE 'ok'
    END AS status
FROM classes
JOIN balance_sheets AS sheet
    ON sheet.basis = classes.basis AND sheet.rssd_id = classes.rssd_id AND sheet.report_date = classes.report_date
