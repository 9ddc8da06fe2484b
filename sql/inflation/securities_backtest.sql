-- Layer: marts
WITH reported AS (
    SELECT
        rssd_id, report_date,
        max(if(concept = 'passthroughs_gain', value, NULL)) AS passthroughs,
        max(if(concept = 'other_mbs_gain', value, NULL)) AS other_mbs
    FROM concept_values
    WHERE basis = 'call_bank' AND concept IN ('passthroughs_gain', 'other_mbs_gain')
    GROUP BY rssd_id, report_date
),
bucketed AS (
    SELECT rssd_id, report_date FROM maturity_positions
    WHERE portfolio = 'securities'
    GROUP BY rssd_id, report_date
    HAVING count(amount) = count(*) AND NOT bool_or(status LIKE '%is negative')
)
SELECT
    sheet.rssd_id, sheet.report_date, sheet.total_assets,
    model.modelled_securities_gain + model.modelled_passthroughs_gain + model.modelled_other_mbs_gain AS modelled_gain,
    if(sheet.status = 'ok', sheet.unrealized_securities_gain, NULL) AS reported_gain,
    opening.unrealized_securities_gain AS opening_reported_gain,
    model.principal, model.sized_by, model.ledger_start, model.rates_from,
    model.modelled_passthroughs_gain, reported.passthroughs AS reported_passthroughs_gain,
    model.modelled_other_mbs_gain, reported.other_mbs AS reported_other_mbs_gain,
    CASE
        WHEN sheet.status <> 'ok' THEN sheet.status
        WHEN model.rssd_id IS NULL THEN if(bucketed.rssd_id IS NULL, 'securities buckets missing or negative', 'no yield curve')
        WHEN sheet.unrealized_securities_gain IS NULL THEN 'fair values not reported'
        ELSE 'ok'
    END AS status
FROM balance_sheets AS sheet
LEFT JOIN modelled_securities AS model ON model.rssd_id = sheet.rssd_id AND model.report_date = sheet.report_date
LEFT JOIN balance_sheets AS opening
    ON opening.basis = 'call_bank' AND opening.rssd_id = sheet.rssd_id AND opening.report_date = model.ledger_start
LEFT JOIN reported ON reported.rssd_id = sheet.rssd_id AND reported.report_date = sheet.report_date
LEFT JOIN bucketed ON bucketed.rssd_id = sheet.rssd_id AND bucketed.report_date = sheet.report_date
WHERE sheet.basis = 'call_bank'
