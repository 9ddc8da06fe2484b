"""Market caps, LRMES and Merton volatility, from stock prices."""
