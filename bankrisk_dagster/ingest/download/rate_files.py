"""Interest rates: the Federal Reserve's zero curve, the Treasury's par yields, and swaps and mortgages from FRED."""

from functools import partial

from bankrisk_dagster.ingest.download.acceptance import fed_curve_extent, par_yields_extent, series_extent
from bankrisk_dagster.ingest.download.job import Job
from bankrisk_dagster.ingest.download.quarters import quarter_end
from bankrisk_dagster.ingest.download.refusals import NotPublished
from bankrisk_dagster.ingest.download.storing import Inspector
from bankrisk_dagster.ingest.download.web import Site

_FIRST_TREASURY_YEAR = 1990
_FRED_SERIES = {"MORTGAGE30US": ("mortgage", 30)} | {
    f"DSWP{years}": ("swap", years) for years in (1, 2, 3, 4, 5, 7, 10, 30)
}


def fetch_rates(job: Job) -> None:
    with job.site(job.settings.federal_reserve_url) as site:
        _fetch(job, site, "data/yield-curve-tables/feds200628.csv", "feds200628", fed_curve_extent)
    with job.site(job.settings.treasury_url) as site:
        _fetch_par_yields(job, site)
    with job.site(job.settings.fred_url) as site:
        for series, (instrument, maturity) in _FRED_SERIES.items():
            inspect = partial(series_extent, instrument=instrument, maturity=maturity)
            # The swap series ended in October 2016.
            _fetch(job, site, f"fredgraph.csv?id={series}", series, inspect, final=instrument == "swap")


def _fetch_par_yields(job: Job, site: Site) -> None:
    first = max(quarter_end(job.settings.since).year, _FIRST_TREASURY_YEAR)
    # The newest year held may have been saved part-way, and so may the one before if its last refresh failed.
    unfinished = sorted({int(match[1]) for match, _ in job.held(r"(\d{4})-daily-treasury-rates")})[-2:]
    for year in range(job.now.year, first - 1, -1):
        query = f"type=daily_treasury_yield_curve&field_tdr_date_value={year}&page&_format=csv"
        _fetch(
            job,
            site,
            f"daily-treasury-rates.csv/{year}/all?{query}",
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
