"""From cells to filings, prices, rates and the other kinds of data."""
