-- Caution: Bad loans are under 0.01% of loans, or loans are under 5% of assets.
SELECT
    basis, rssd_id, report_date,
    CASE
        WHEN gross_loans < 0.05 * total_assets THEN 'loans are under 5% of assets, so CSI says little about this bank'
        WHEN creditworthiness < 0.0001 THEN 'bad loans are under 0.01% of loans, so one small loan can move CSI many times over'
    END AS caution
FROM csi
WHERE csi IS NOT NULL
