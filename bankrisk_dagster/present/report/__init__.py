"""The HTML report: one page, put together from its own parts and those in the measures' folders."""
