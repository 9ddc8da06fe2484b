SELECT test.*, windows.start_date, windows.end_date
FROM scorecard_test AS test
JOIN study_windows AS windows ON windows.study = test.episode AND windows.purpose = 'scorecard'
ORDER BY start_date DESC, outcome DESC, flag
