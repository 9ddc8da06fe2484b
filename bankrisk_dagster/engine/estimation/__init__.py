"""Runs the market models over many firms and dates: only what is not cached, on threads or on a cluster."""
