"""Capital under a scenario of nine quarters, or right after a shock."""
