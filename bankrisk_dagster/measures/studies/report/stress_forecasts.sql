FROM stress_test_forecasts ORDER BY start_date, exercise, outcome, predictor
