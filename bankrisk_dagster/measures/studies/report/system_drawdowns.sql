SELECT report_date AS date, gross_drawdown, net_drawdown, banks FROM system_drawdowns ORDER BY date
