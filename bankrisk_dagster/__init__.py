"""Risk measures for US banks from public filings and prices."""

__version__ = "0.3.0"
