-- Caution: A zone is not green, and the file does not give the guaranteed part of bad loans, so all of them count.
SELECT
    basis, rssd_id, report_date,
    'the file does not give the government-guaranteed part of bad loans, so all of them count' AS caution
FROM csi
WHERE $csi__guaranteed_loans = 'exclude' AND guaranteed_bad_loans IS NULL AND csi IS NOT NULL
    AND (zone <> 'green' OR distressed_zone <> 'green')
