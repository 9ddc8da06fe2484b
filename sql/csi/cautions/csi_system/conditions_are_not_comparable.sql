-- Caution: A quarter has no market conditions while the reference quarter has. Or they come from under ten listed banks, and
--  under half as many as the reference quarter's.
SELECT
    quarter.report_date,
    CASE
        WHEN quarter.conditions IS NULL THEN 'no market data for this quarter, so CSI is not comparable with quarters that have it'
        WHEN quarter.listed_firms < least(10, reference.listed_firms / 2) THEN format(
            'conditions come from {} listed banks, against {} in the reference quarter', quarter.listed_firms, reference.listed_firms
        )
    END AS caution
FROM csi_system AS quarter
JOIN csi_system AS reference ON reference.report_date = quarter.reference_date
WHERE reference.conditions IS NOT NULL
