"""Which banks are in trouble: failure risk and run risk."""
