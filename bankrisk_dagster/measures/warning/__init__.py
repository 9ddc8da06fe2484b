"""Early warnings: which banks to look at, and how well that has worked."""
