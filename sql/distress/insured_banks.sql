-- Layer: staging
-- The FDIC's files may lack the RSSD id, which then comes from the bank's filings or from a holder map.
WITH links AS (
    SELECT fdic_cert, report_date AS day, rssd_id, name FROM filers WHERE form = 'call' AND fdic_cert IS NOT NULL
    UNION ALL
    SELECT fdic_cert, as_of, rssd_id, NULL FROM holder_maps WHERE fdic_cert IS NOT NULL
    UNION ALL
    SELECT fdic_cert, end_date, rssd_id, name FROM fdic_institutions WHERE end_date IS NOT NULL
    UNION ALL
    SELECT fdic_cert, max(report_date), arg_max(rssd_id, report_date), arg_max(name, report_date)
    FROM fdic_financials GROUP BY fdic_cert
)
SELECT fdic_cert, arg_max(rssd_id, (day, rssd_id)) AS rssd_id, arg_max(name, (day, name)) AS name
FROM links
GROUP BY fdic_cert
