"""Parsers for every kind of file that a data folder may hold."""
