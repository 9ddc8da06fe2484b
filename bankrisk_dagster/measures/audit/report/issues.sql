FROM data_issues ORDER BY severity = 'info', severity, source, subject, message
