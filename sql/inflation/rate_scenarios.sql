-- Layer: marts
WITH revalued AS (
    SELECT
        'call_bank' AS basis, rssd_id, report_date, scenario,
        assets_delta_v, liabilities_delta_v, prepayment_effect, loans_gain, liabilities_gain
    FROM stream_revaluations
    UNION ALL
    SELECT
        'call_group', holders.group_rssd_id, holders.report_date, scenarios.scenario,
        complete_sum(bank.assets_delta_v::DECIMAL(18, 10)),
        complete_sum(bank.liabilities_delta_v::DECIMAL(18, 10)),
        complete_sum(bank.prepayment_effect::DECIMAL(18, 10)),
        complete_sum(bank.loans_gain::DECIMAL(18, 10)),
        complete_sum(bank.liabilities_gain::DECIMAL(18, 10))
    FROM holders
    JOIN (SELECT DISTINCT report_date, scenario FROM stream_revaluations) AS scenarios
        ON scenarios.report_date = holders.report_date
    LEFT JOIN stream_revaluations AS bank
        ON bank.rssd_id = holders.rssd_id AND bank.report_date = holders.report_date AND bank.scenario = scenarios.scenario
    GROUP BY holders.group_rssd_id, holders.report_date, scenarios.scenario
),
lines AS (
    SELECT
        basis, rssd_id, report_date,
        max(if(concept = 'htm_fair_value', value, NULL)) - max(if(concept = 'htm_cost', value, NULL)) AS htm_gain,
        max(if(concept = 'foreign_deposits', value, NULL)) AS foreign_deposits
    FROM concept_values
    WHERE basis <> 'y9c' AND concept IN ('htm_fair_value', 'htm_cost', 'foreign_deposits')
    GROUP BY basis, rssd_id, report_date
)
SELECT
    revalued.basis,
    revalued.rssd_id,
    revalued.report_date,
    revalued.scenario,
    revalued.assets_delta_v + revalued.liabilities_delta_v AS delta_v,
    CASE WHEN sheet.tier1_capital > 0 THEN (revalued.assets_delta_v + revalued.liabilities_delta_v) / sheet.tier1_capital END
        AS delta_v_to_tier1,
    revalued.assets_delta_v,
    revalued.liabilities_delta_v,
    revalued.prepayment_effect,
    lines.htm_gain,
    revalued.loans_gain,
    revalued.liabilities_gain,
    sheet.total_assets + lines.htm_gain + revalued.loans_gain + revalued.assets_delta_v + revalued.prepayment_effect
        AS marked_assets,
    sheet.equity + marked_assets - sheet.total_assets + revalued.liabilities_gain + revalued.liabilities_delta_v
        AS marked_equity,
    sheet.uninsured_deposits + coalesce(lines.foreign_deposits, 0) AS runnable_deposits,
    -- A few banks estimate more uninsured deposits than they have deposits.
    CASE WHEN runnable_deposits > sheet.deposits THEN 0 ELSE sheet.deposits - runnable_deposits END AS insured_deposits,
    marked_assets - $inflation__uninsured_run * runnable_deposits - insured_deposits AS insured_cushion,
    insured_cushion >= 0 AS covers_insured,
    CASE
        WHEN losses.status <> 'ok' THEN losses.status
        WHEN marked_equity IS NULL THEN 'equity or fair values not reported'
        ELSE 'ok'
    END AS status
FROM revalued
JOIN balance_sheets AS sheet
    ON sheet.basis = revalued.basis AND sheet.rssd_id = revalued.rssd_id AND sheet.report_date = revalued.report_date
JOIN inflation_losses AS losses
    ON losses.basis = revalued.basis AND losses.rssd_id = revalued.rssd_id AND losses.report_date = revalued.report_date
LEFT JOIN lines
    ON lines.basis = revalued.basis AND lines.rssd_id = revalued.rssd_id AND lines.report_date = revalued.report_date
