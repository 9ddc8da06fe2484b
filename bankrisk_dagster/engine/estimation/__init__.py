"""Runs a model over many firms and dates, on threads or on a cluster, and keeps the results in a cache."""
