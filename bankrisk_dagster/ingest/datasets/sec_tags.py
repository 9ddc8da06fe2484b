"""The XBRL tags that are read from a 10-K or 10-Q."""

import re

COVER_SHARES = "EntityCommonStockSharesOutstanding"
BALANCE_SHEET_SHARES = "CommonStockSharesOutstanding"
TOTAL_EQUITY = "StockholdersEquityIncludingPortionAttributableToNoncontrollingInterest"
AMOUNTS = (
    "Assets",
    "Liabilities",
    "LiabilitiesAndStockholdersEquity",
    "StockholdersEquity",
    "MinorityInterest",
    TOTAL_EQUITY,
)
TAGS = {"dei": (COVER_SHARES,), "us-gaap": (BALANCE_SHEET_SHARES, *AMOUNTS), "ifrs-full": ("Liabilities",)}
"""The facts that are read, by taxonomy. The IFRS one only tells a foreign filer from an empty reply."""

US_REPORT = re.compile(r"10-[KQ]T?(/A)?")
