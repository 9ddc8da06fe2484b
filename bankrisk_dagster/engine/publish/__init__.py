"""Writes `bankrisk.duckdb`, and reads it back."""
