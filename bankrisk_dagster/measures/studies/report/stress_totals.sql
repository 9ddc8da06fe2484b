FROM stress_test_totals ORDER BY start_date DESC, exercise
