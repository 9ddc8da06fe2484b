"""Interest rates: the Fed's zero curve, the Treasury's par yields, Freddie Mac's mortgage rate and FRED's swaps."""

from functools import partial

from bankrisk_dagster.ingest.download.acceptance import fed_curve_extent, par_yields_extent, series_extent
from bankrisk_dagster.ingest.download.job import Job
from bankrisk_dagster.ingest.download.quarters import quarter_end
from bankrisk_dagster.ingest.download.refusals import FetchError, NotPublished
from bankrisk_dagster.ingest.download.storing import Inspector
from bankrisk_dagster.ingest.download.web import Site

_FIRST_TREASURY_YEAR = 1990
_SWAP_YEARS = (1, 2, 3, 4, 5, 7, 10, 30)
_LAST_SWAP_QUARTER = "2016Q3"
_FRED_TIMEOUT = 10

FED_CURVE = "data/yield-curve-tables/feds200628.csv"
MORTGAGE_RATES = "PMMS_history.csv"
mortgage_extent = partial(series_extent, instrument="mortgage", maturity=30)


def fetch_rates(job: Job) -> None:
    with job.site(job.settings.federal_reserve_url) as site:
        _fetch(job, site, FED_CURVE, "feds200628", fed_curve_extent)
    with job.site(job.settings.treasury_url) as site:
        _fetch_par_yields(job, site)
    with open_fred(job) as fred:
        _fetch_mortgage_rate(job, fred)
        # The swap series ended in October 2016, and only filings from before then use them.
        for years in _SWAP_YEARS if job.settings.since <= _LAST_SWAP_QUARTER else ():
            inspect = partial(series_extent, instrument="swap", maturity=years)
            _fetch(job, fred, fred_path(f"DSWP{years}"), f"DSWP{years}", inspect, final=True)


def open_fred(job: Job) -> Site:
    """FRED is reported to leave unknown agents waiting. So it gets httpx's own, little time, and only one failure."""
    settings = job.settings_with(timeout_seconds=min(job.settings.timeout_seconds, _FRED_TIMEOUT))
    site = Site(job.settings.fred_url, settings, job.progress, retry=False, agent=None)
    site.pacer.failures_allowed = 1
    return site


def fred_path(series: str) -> str:
    return f"fredgraph.csv?id={series}"


def par_yields_path(year: int) -> str:
    query = f"type=daily_treasury_yield_curve&field_tdr_date_value={year}&page&_format=csv"
    return f"daily-treasury-rates.csv/{year}/all?{query}"


def _fetch_mortgage_rate(job: Job, fred: Site) -> None:
    """From its publisher or, failing that, from FRED's copy."""
    target = job.place(MORTGAGE_RATES, r"PMMS_history\.")
    if target is None:
        return
    with job.site(job.settings.freddie_mac_url, retry=False) as site:
        remedy = job.save_by_hand(site.address(MORTGAGE_RATES), MORTGAGE_RATES)
        with job.attempt(MORTGAGE_RATES, remedy):
            try:
                job.store(site.get(MORTGAGE_RATES), target, mortgage_extent)
            except FetchError as error:
                try:
                    if copy := job.place("MORTGAGE30US.csv", r"MORTGAGE30US\."):
                        job.store(fred.get(fred_path("MORTGAGE30US")), copy, mortgage_extent)
                except FetchError as fred_error:
                    raise FetchError(f"at Freddie Mac {error}; at FRED {fred_error}") from None


def _fetch_par_yields(job: Job, site: Site) -> None:
    first = max(quarter_end(job.settings.since).year, _FIRST_TREASURY_YEAR)
    # The newest year held may have been saved part-way, and so may the one before if its last refresh failed.
    unfinished = sorted({int(match[1]) for match, _ in job.held(r"(\d{4})-daily-treasury-rates")})[-2:]
    for year in range(job.now.year, first - 1, -1):
        _fetch(
            job,
            site,
            par_yields_path(year),
            f"{year}-daily-treasury-rates",
            partial(par_yields_extent, year=year),
            final=year not in unfinished,
            may_be_empty=(year, 1) == (job.now.year, job.now.month),
        )


def _fetch(
    job: Job, site: Site, path: str, stem: str, inspect: Inspector, *, final: bool = False, may_be_empty: bool = False
) -> None:
    name = f"{stem}.csv"
    target = job.place(name, rf"{stem}\.")
    if target and final and target.exists():
        job.skip(target)
    elif target:
        with job.attempt(name, job.save_by_hand(site.address(path), name), (NotPublished,) if may_be_empty else ()):
            job.store(site.get(path), target, inspect)
