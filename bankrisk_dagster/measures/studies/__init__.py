"""The five papers' regressions and comparisons, rerun on the loaded data."""
