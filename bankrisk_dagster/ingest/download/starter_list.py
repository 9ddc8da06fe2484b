"""The starter list of firms. It ships with the package, since no official table ties RSSD ids to tickers."""

import pandas as pd

from bankrisk_dagster.ingest.datasets.firms import FIRMS
from bankrisk_dagster.ingest.download.acceptance import firms_extent
from bankrisk_dagster.ingest.download.job import Job
from bankrisk_dagster.ingest.formats.origin import Origin
from bankrisk_dagster.ingest.listing import list_files, name_in
from bankrisk_dagster.ingest.parse_cache import parse_file
from bankrisk_dagster.locations import REFERENCE_DIR


def fetch_firms(job: Job) -> None:
    own_lists = list_files(job.data, ["firms"])
    for file in own_lists:
        job.skip(file)
    if not own_lists:
        job.store((REFERENCE_DIR / "firms.csv").read_bytes(), job.data / "firms.csv", firms_extent)


def listed_firms(job: Job) -> pd.DataFrame:
    """The rows of the folder's firm lists. The starter list is written first if there is none."""
    if not list_files(job.data, ["firms"]):
        fetch_firms(job)
    parsed = [
        parse_file(file, Origin(name_in(job.data, file), job.inputs), FIRMS) for file in list_files(job.data, ["firms"])
    ]
    lists = [tables["firms"].to_pandas() for tables in parsed if tables]
    return pd.concat(lists) if lists else pd.DataFrame(columns=["ticker", "valid_to", "market_index"])
