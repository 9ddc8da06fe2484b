"""Which banks are in trouble: failure risk, run risk and the watch list."""
