"""Builds the tables in the working database: steps, quarters, cautions and checks."""
