"""Typed models of what the measures say in TOML: their tables, and how those are displayed."""
