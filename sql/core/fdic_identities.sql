SELECT
    fdic.fdic_cert, fdic.report_date,
    CASE WHEN fdic.name IS NULL THEN bank.name END AS name,
    CASE WHEN fdic.rssd_id IS NULL THEN bank.rssd_id END AS rssd_id
FROM fdic_financials AS fdic
JOIN insured_banks AS bank ON bank.fdic_cert = fdic.fdic_cert
WHERE fdic.name IS NULL OR fdic.rssd_id IS NULL
