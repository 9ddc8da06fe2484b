"""Downloaders for the public sources, one for each part of a data folder."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.ingest.download.bankfind import fetch_fdic
from bankrisk_dagster.ingest.download.call_reports import fetch_call_reports
from bankrisk_dagster.ingest.download.dfast import fetch_stress_tests
from bankrisk_dagster.ingest.download.edgar import fetch_sec
from bankrisk_dagster.ingest.download.firm_lists import fetch_firms
from bankrisk_dagster.ingest.download.holder_files import fetch_structure
from bankrisk_dagster.ingest.download.job import Job, Outcome
from bankrisk_dagster.ingest.download.rate_files import fetch_rates
from bankrisk_dagster.ingest.download.scenario_files import fetch_scenarios
from bankrisk_dagster.ingest.download.y9c import fetch_y9c
from bankrisk_dagster.ingest.download.yahoo import fetch_prices
from bankrisk_dagster.locations import FICTIONAL_MARKER
from bankrisk_dagster.settings.fetch import FetchSettings
from bankrisk_dagster.settings.inputs import InputSettings

__all__ = ["SOURCES", "Outcome", "Source", "fetch_source"]


@dataclass(frozen=True)
class Source:
    part: str
    description: str
    fetch: Callable[[Job], None]


SOURCES: dict[str, Source] = {
    source.part: source
    for source in (
        Source("firms", "A starter list of large listed US banks, written where there is none.", fetch_firms),
        Source("call", "Banks' Call Reports, from the FFIEC.", fetch_call_reports),
        Source("y9c", "Holding companies' FR Y-9C reports, from the Chicago Fed and NIC.", fetch_y9c),
        Source("structure", "Holders and mergers, from the FDIC and NIC.", fetch_structure),
        Source("fdic", "Each bank's totals and the list of failures, from the FDIC.", fetch_fdic),
        Source("rates", "Treasury, swap and mortgage rates, from their publishers and FRED.", fetch_rates),
        Source("stress_tests", "The Federal Reserve's stress test results.", fetch_stress_tests),
        Source("scenarios", "The Federal Reserve's newest stress scenarios.", fetch_scenarios),
        Source("sec", "Listed banks, with their debt and share counts, from the SEC.", fetch_sec),
        Source("prices", "Daily prices of the listed firms and their indices, from Yahoo Finance.", fetch_prices),
    )
}


def fetch_source(
    name: str,
    data: Path,
    settings: FetchSettings,
    progress: Callable[[str], None],
    inputs: InputSettings | None = None,
    quarter: date | None = None,
) -> Outcome:
    """Bring one part of a data folder up to date, whatever `settings.enabled` says.

    A failed download is reported in the outcome. Only an unknown source or a folder of fictional data raises.
    `inputs` says how to read the folder's firm list. With a `quarter`, filings are fetched for that one alone.
    """
    if name not in SOURCES:
        raise BankriskError(f"no source is named {name!r}; choose from {', '.join(SOURCES)}")
    if (data / FICTIONAL_MARKER).exists():
        raise BankriskError(f"{data} holds fictional data, which real data must not join; name another with --data")
    job = Job(data, SOURCES[name].part, settings, inputs or InputSettings(), progress, quarter)
    with job.attempt(name, "Correct this and fetch again"):
        # The firm list is a loose file. Other parts get their folder now, to take files saved by hand.
        (data if name == "firms" else job.folder).mkdir(parents=True, exist_ok=True)
        SOURCES[name].fetch(job)
    return job.outcome()
