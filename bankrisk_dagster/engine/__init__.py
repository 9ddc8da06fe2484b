"""Builds tables from their inputs, and only when those have changed."""
