SELECT basis, rssd_id, report_date, uninsured_share, uninsured_source FROM run_risk
