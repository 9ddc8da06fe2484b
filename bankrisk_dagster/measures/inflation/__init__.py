"""Losses from a rise in expected inflation (Cao, Minetti and Rowe), and the yield curves behind them."""
