"""Published results, for use from Python."""
