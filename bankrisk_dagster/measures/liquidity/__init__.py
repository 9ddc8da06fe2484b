"""Liquidity risk and credit-line drawdowns (Acharya, Engle and Steffen)."""
