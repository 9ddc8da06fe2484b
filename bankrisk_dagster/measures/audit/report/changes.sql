FROM changes ORDER BY kind DESC, date DESC, subject
