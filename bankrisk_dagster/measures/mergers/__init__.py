"""Who bought whom, from NIC, the FDIC or the filings themselves."""
