SELECT bank FROM watch_list WHERE report_date = (SELECT max(report_date) FROM watch_coverage)
