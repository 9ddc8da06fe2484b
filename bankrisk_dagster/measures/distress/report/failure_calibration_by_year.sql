FROM failure_calibration_by_year ORDER BY year DESC, from_probability
