from typing import Annotated

from pydantic import Field

from bankrisk_dagster.settings.base import Section

QUARTER_PATTERN = r"^(19|20)[0-9]{2}Q[1-4]$"
Quarter = Annotated[str, Field(pattern=QUARTER_PATTERN)]
# Settings are published with the results, so an address may carry neither a password nor a query.
Address = Annotated[str, Field(pattern=r"^https?://[^\s@?#/][^\s@?#]*$")]


class FetchSettings(Section):
    """Downloads. Settings are published with the results, so two things go in environment variables instead: your name
    and email for the SEC in `BANKRISK_SEC_CONTACT`, and any key for the FDIC's API in `BANKRISK_FDIC_API_KEY`."""

    enabled: bool = False
    """Let Dagster's download assets use the network. `bankrisk fetch` always does."""
    since: Quarter = "2019Q1"
    """First quarter of filings and par yields to download."""
    fdic_since: Quarter = "1998Q1"
    """First quarter of the FDIC's totals, which give the system's CSI its history. An earlier `since` wins."""
    max_firms: int | None = Field(default=None, ge=0)
    """Most listed banks to download beside those in `firms.csv`, largest first; all when unset."""
    price_history_years: int = Field(default=20, ge=1, le=100)
    """Years of prices to download before `since`. Twenty fill the 5,000-day window of the first estimate."""
    indices: list[str] = Field(default=["^GSPC"])
    """Market indices to download, beside those that `firms.csv` names. Include `market.index`."""
    prices_final_hour: float = Field(default=16.5, ge=16, le=24)
    """Hour of the day in New York from which that day's prices are stored."""
    filing_lag_days: int = Field(default=45, ge=0, le=365)
    """Days after a quarter's end before its filings are asked for."""
    refresh_quarters: int = Field(default=4, ge=0)
    """How many of the newest quarters in the folder are downloaded again, for amendments."""
    min_filers: int = Field(default=100, ge=1)
    """A quarter with fewer filers was served before the filings were in, and is not stored."""
    max_shrinkage: float = Field(default=0.02, ge=0, le=1)
    """A download that has lost more than this share of a stored file's filers or rows does not replace it."""
    max_download_mb: float = Field(default=500, gt=0)
    """Largest reply accepted, in megabytes."""
    timeout_seconds: float = Field(default=180, gt=0, le=3600)
    """How long a server may stay silent."""
    pause_seconds: float = Field(default=3.5, ge=0, le=3600)
    """Pause between requests to one service. Yahoo gets at most a second, and the SEC always an eighth of one."""
    retries: int = Field(default=3, ge=0, le=10)
    """Further tries after a rate limit, a server error or a lost connection. NIC and FRED are asked only once."""
    backoff_seconds: float = Field(default=10, ge=0, le=3600)
    """Wait before the first retry. It doubles with each one, and a longer `Retry-After` is obeyed."""
    max_wait_seconds: float = Field(default=300, ge=0, le=86400)
    """Longest wait before a retry. A service that asks for more is left until the next fetch."""
    fdic_page_size: int = Field(default=10_000, ge=1, le=10_000)
    """Rows asked of the FDIC's API at a time."""
    cdr_url: Address = "https://cdr.ffiec.gov/public/PWS"
    """Base address of the FFIEC's bulk Call Reports."""
    chicago_fed_url: Address = (
        "https://www.chicagofed.org/~/media/others/banking/financial-institution-reports/bhc-data"
    )
    """Base address of the Chicago Fed's Y-9C files, which end in 2021Q1."""
    nic_url: Address = "https://www.ffiec.gov/npw/FinancialReport"
    """Base address of the National Information Center's Y-9C and structure files."""
    fdic_url: Address = "https://api.fdic.gov/banks"
    """Base address of the FDIC's BankFind API."""
    federal_reserve_url: Address = "https://www.federalreserve.gov"
    """Base address of the Federal Reserve's yield curve and stress test results."""
    treasury_url: Address = "https://home.treasury.gov/resource-center/data-chart-center/interest-rates"
    """Base address of the Treasury's par yields."""
    fred_url: Address = "https://fred.stlouisfed.org/graph"
    """Base address of FRED, for swap rates and as a second source of the mortgage rate."""
    freddie_mac_url: Address = "https://www.freddiemac.com/pmms/docs"
    """Base address of Freddie Mac's mortgage rates."""
    sec_url: Address = "https://www.sec.gov"
    """Base address of the SEC's ticker list."""
    sec_data_url: Address = "https://data.sec.gov"
    """Base address of the SEC's submissions and company facts."""
