"""Balance sheets from FR Y-9C and Call Report filings, for banks, holders and groups of banks."""
