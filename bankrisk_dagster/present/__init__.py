"""Looks up one bank in published results. Nothing here computes a measure."""
