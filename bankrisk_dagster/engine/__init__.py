"""Builds tables from their inputs, skips those that have not changed, checks them and publishes them."""
