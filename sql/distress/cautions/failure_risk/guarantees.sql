-- Caution: The zone is not green and no file gives the guaranteed part of bad loans. Or that part is from an earlier quarter, and is a quarter or more of them and 0.1% of assets.
SELECT
    risk.fdic_cert, risk.report_date,
    if(
        guarantee.fdic_cert IS NULL,
        'no file gives the government-guaranteed part of bad loans, so all of them count',
        format(
            '{} of its bad loans are left out as guaranteed by the government, an estimate from its filing for {}',
            in_percent(guarantee.guaranteed_bad_loans / fdic.nonperforming_loans), guarantee.filed_for
        )
    ) AS caution
FROM failure_risk AS risk
JOIN fdic_financials AS fdic ON fdic.fdic_cert = risk.fdic_cert AND fdic.report_date = risk.report_date
LEFT JOIN fdic_guarantees AS guarantee ON guarantee.fdic_cert = risk.fdic_cert AND guarantee.report_date = risk.report_date
WHERE $failure__model = 'tier1' AND $csi__guaranteed_loans = 'exclude' AND if(
    guarantee.fdic_cert IS NULL,
    risk.zone <> 'green' AND risk.csi > 0,
    guarantee.filed_for < risk.report_date
        AND guarantee.guaranteed_bad_loans >= greatest(0.25 * fdic.nonperforming_loans, 0.001 * fdic.total_assets)
)
