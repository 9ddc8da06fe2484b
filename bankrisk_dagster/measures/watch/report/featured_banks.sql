-- These get a page with their history, however small they are.
SELECT max(rssd_id) AS rssd_id, max(fdic_cert) AS fdic_cert, arg_max(name, report_date) AS name, arg_max(total_assets, report_date) AS size
FROM watch_list
WHERE report_date > (SELECT max(report_date) FROM watch_coverage) - INTERVAL 2 YEAR
GROUP BY bank
