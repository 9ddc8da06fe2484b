"""Which firms to download for: the firm list, and the listed banks that the SEC's files add to it."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from bankrisk_dagster.ingest.datasets import firm_links
from bankrisk_dagster.ingest.datasets.filings import filings_layout
from bankrisk_dagster.ingest.datasets.firms import FIRMS
from bankrisk_dagster.ingest.datasets.holding_companies import IDENTITIES, latest_identities
from bankrisk_dagster.ingest.datasets.sec import SEC, combined_filers, combined_tickers
from bankrisk_dagster.ingest.download.acceptance import firms_extent
from bankrisk_dagster.ingest.download.job import Job
from bankrisk_dagster.ingest.download.y9c import held_y9c
from bankrisk_dagster.ingest.formats.origin import Origin
from bankrisk_dagster.ingest.formats.sheets import Layout
from bankrisk_dagster.ingest.listing import list_files, name_in
from bankrisk_dagster.ingest.parse_cache import parse_file
from bankrisk_dagster.locations import REFERENCE_DIR

_HOLDER_COLUMNS = ["rssd_id", "name", "tax_id", "state", "last_seen", "files_y9c"]


def fetch_firms(job: Job) -> None:
    """The starter list has what the SEC's files lack: failed banks, and those that do not file with the SEC."""
    own_lists = list_files(job.data, ["firms"])
    for file in own_lists:
        job.skip(file)
    if not own_lists:
        job.store((REFERENCE_DIR / "firms.csv").read_bytes(), job.data / "firms.csv", firms_extent)


def read_files(job: Job, files: Iterable[Path], layout: Layout, *names: str) -> list[pd.DataFrame]:
    """A frame for each of `names`, with the rows of all `files`."""
    parsed = [parse_file(file, Origin(name_in(job.data, file), job.inputs), layout) for file in files]
    pieces = [[tables[name].to_pandas() for tables in parsed if len(tables.get(name, ()))] for name in names]
    return [pd.concat(frames, ignore_index=True) if frames else pd.DataFrame() for frames in pieces]


def given_firms(job: Job) -> pd.DataFrame:
    """The rows of the folder's firm lists. The starter list is written first if there is none."""
    if not list_files(job.data, ["firms"]):
        fetch_firms(job)
    return read_files(job, list_files(job.data, ["firms"]), FIRMS, "firms")[0]


def known_holders(job: Job) -> pd.DataFrame:
    """The holders in the newest Y-9 file, and in the newest June or December one, which has the small holders too."""
    held = held_y9c(job)
    newest = {max(days) for days in (list(held), [day for day in held if day.month % 6 == 0]) if days}
    (rows,) = read_files(job, [held[day] for day in sorted(newest)], filings_layout("y9c"), IDENTITIES)
    return latest_identities(rows).reindex(columns=_HOLDER_COLUMNS).astype({"last_seen": "datetime64[s]"})


def wanted_firms(job: Job) -> pd.DataFrame:
    """The firm list's rows, then up to `max_firms` listed banks that the folder's SEC files tie to filings."""
    given = given_firms(job)
    names = ("sec_tickers", "filers_tickers", "sec_filers", "sec_facts")
    listed, from_filers, filers, facts = read_files(job, list_files(job.data, ["sec"]), SEC, *names)
    tickers = combined_tickers(listed, from_filers)
    if tickers.empty:
        return given.reindex(columns=firm_links.COLUMNS)
    with_facts: firm_links.Sizes = {cik: {} for cik in facts.get("cik", pd.Series()).unique()}
    firms = firm_links.listed_firms(
        given, firm_links.Evidence(tickers, combined_filers(filers), known_holders(job), with_facts)
    )
    return firms if job.settings.max_firms is None else firms[: len(given) + job.settings.max_firms]
