"""Standard ratios of every bank and holder, beside those of its peers."""
