"""How trouble spreads among listed banks: ΔCoVaR, connectedness and the absorption ratio."""
