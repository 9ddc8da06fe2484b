"""Prices, market caps and plain balance sheets, which vendors mix in one file and arrange in many ways."""
