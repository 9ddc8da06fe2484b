-- What results without the table `institutions` know of each bank.
CREATE TEMP TABLE earlier_institutions AS
WITH filed AS (
    SELECT
        rssd_id, arg_max(name, (report_date, basis)) AS name, arg_max(total_assets, (report_date, basis)) AS total_assets,
        if(bool_or(basis = 'call_bank'), 'bank', 'holder') AS kind
    FROM balance_sheets GROUP BY rssd_id
),
held AS (SELECT rssd_id, nullif(arg_max(group_rssd_id, report_date), rssd_id) AS holder FROM holders GROUP BY rssd_id),
listed AS (
    SELECT DISTINCT ON (coalesce(rssd_id::VARCHAR, ticker)) rssd_id, ticker, name
    FROM (SELECT rssd_id, ticker, name FROM firm_dates UNION SELECT rssd_id, ticker, name FROM firms) ORDER BY ticker
),
known AS (
    SELECT
        coalesce(rssd_id::VARCHAR, 'CERT-' || fdic_cert, listed.ticker) AS bank, rssd_id, fdic_cert, listed.ticker, held.holder,
        coalesce(filed.name, insured.name, listed.name) AS name, total_assets, coalesce(kind, if(fdic_cert IS NULL, 'firm', 'bank')) AS kind
    FROM filed FULL JOIN insured_banks AS insured USING (rssd_id) FULL JOIN listed USING (rssd_id) LEFT JOIN held USING (rssd_id)
),
largest AS (SELECT holder AS rssd_id, arg_max(fdic_cert, total_assets) AS fdic_cert FROM known GROUP BY holder),
failed AS (SELECT fdic_cert AS main_fdic_cert, max(date) AS fate_date FROM bank_failures GROUP BY fdic_cert)
FROM institutions
UNION ALL BY NAME
SELECT *, if(fate_date IS NULL, NULL, 'failed') AS fate
FROM (SELECT known.*, coalesce(known.fdic_cert, largest.fdic_cert) AS main_fdic_cert FROM known LEFT JOIN largest USING (rssd_id))
LEFT JOIN failed USING (main_fdic_cert);

CREATE OR REPLACE TEMP VIEW institutions AS FROM earlier_institutions;
