FROM stress_test_comparison ORDER BY start_date, exercise, market_measure, supervisory_measure
