-- Caution: Unused commitments are larger than total assets.
SELECT
    basis, rssd_id, report_date,
    format(
        'unused commitments are {:.1f} times assets, as at a lender that can cancel its lines or sells what is drawn',
        unused_commitments / total_assets
    ) AS caution
FROM liquidity_risk
WHERE liquidity_risk IS NOT NULL AND unused_commitments > total_assets
