-- Layer: marts
WITH large AS (
    SELECT
        own.basis, own.bank, own.rssd_id, own.fdic_cert, own.report_date, own.name, own.total_assets,
        own.unguaranteed_noncurrent_ratio, own.construction_to_capital, own.cre_to_capital, own.cre_growth_36_months,
        own.exceeds_construction_screen, own.exceeds_cre_screen, own.loans_to_assets >= 0.05 AS is_lender,
        -- The smaller of the two, so that a guarantee which is known for only one of the dates makes no rise.
        least(own.unguaranteed_noncurrent_ratio - before.unguaranteed_noncurrent_ratio, own.noncurrent_ratio - before.noncurrent_ratio)
            AS noncurrent_rise
    FROM bank_ratios AS own
    LEFT JOIN bank_ratios AS before
        ON before.basis = own.basis AND before.bank = own.bank AND before.report_date = last_day(own.report_date - INTERVAL 1 YEAR)
    WHERE own.total_assets >= 1000 AND own.basis <> 'call_group'
)
SELECT
    basis, bank, rssd_id, fdic_cert, report_date, name, total_assets,
    CASE WHEN noncurrent_rise IS NOT NULL THEN
        is_lender AND noncurrent_rise >= 0.005
        AND noncurrent_rise >= quantile_cont(noncurrent_rise, 0.9) OVER peers
        AND unguaranteed_noncurrent_ratio >= quantile_cont(unguaranteed_noncurrent_ratio, 0.9) OVER peers
    END AS is_deteriorating,
    unguaranteed_noncurrent_ratio, noncurrent_rise,
    exceeds_construction_screen OR exceeds_cre_screen OR cre_to_capital >= greatest(3, quantile_cont(cre_to_capital, 0.9) OVER peers)
        AS is_concentrated,
    construction_to_capital, cre_to_capital, cre_growth_36_months
FROM large
WINDOW peers AS (PARTITION BY basis, report_date)
