"""The FDIC's BankFind API: bank totals, failures, holders and mergers."""

import csv
import io
import json
import os
from collections.abc import Sequence
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from bankrisk_dagster.ingest.datasets.fdic import FIELD_OF
from bankrisk_dagster.ingest.download.acceptance import failures_extent, financials_extent, structure_extent
from bankrisk_dagster.ingest.download.job import Job
from bankrisk_dagster.ingest.download.quarters import held_quarters, label, may_be_late, quarters_to_fetch
from bankrisk_dagster.ingest.download.refusals import FetchError, NotPublished, WrongContent
from bankrisk_dagster.ingest.download.web import Site

KEY_VARIABLE = "BANKRISK_FDIC_API_KEY"

_FINANCIALS = ("CERT", "REPDTE", "RSSDID", "RSSDHCR", "NAMEHCR", "ASSET", "EQ", "LNLSGR", "NCLNLS")
# The measures do with fewer, so a reply that lacks one of these is still stored.
_ADDED_IN_0_2 = ("NAME", "NETINC", "ORE", "P3ASSET", "LNATRES", "DEP", "COREDEP", "BRO", "LNRECONS", "ESTINS")
_GUARANTEES = ("P9GTY", "P9GTYGNM", "NAGTY", "NAGTYGNM", "P3GTY", "P3GTYGNM")
_READ = (*_ADDED_IN_0_2, "RBCT1J", *_GUARANTEES, *map(str.upper, FIELD_OF.values()), "CITY", "STALP")
_FURTHER = tuple(field for field in dict.fromkeys(_READ) if field not in _FINANCIALS)
_HISTORY = ("TRANSNUM", "CHANGECODE", "EFFDATE", "OUT_CERT", "ACQ_CERT")
_HISTORY_FURTHER = ("OUT_INSTNAME", "ACQ_INSTNAME", "ID")
_FAILURES = ("CERT", "NAME", "FAILDATE")
_INSTITUTIONS = ("CERT", "FED_RSSD", "NAME", "RSSDHCR", "NAMEHCR", "RUNDATE")
_FIRST_QUARTER = date(1984, 3, 31)

Row = dict[str, Any]


def fetch_fdic(job: Job) -> None:
    since = min(job.settings.since, job.settings.fdic_since)
    held = held_quarters(job, r"financials_(\d{8})", "%Y%m%d")
    held = {quarter: file for quarter, file in held.items() if not _lacks_further_fields(file)}
    with _open(job) as site:
        with job.attempt("failures.csv", _remedy(job, _FAILURES)):
            # The list also has banks that were assisted and stayed open, and early failures with no certificate.
            rows = _query(job, site, "failures", "RESTYPE:FAILURE", _FAILURES)
            content = _as_csv([row for row in rows if row.get("CERT")], _FAILURES)
            job.store(content, job.folder / "failures.csv", failures_extent)
        for quarter, target in quarters_to_fetch(job, _FIRST_QUARTER, held, "financials_{:%Y%m%d}.csv".format, since):
            with job.attempt(label(quarter), _remedy(job, _FINANCIALS), may_be_late(job, quarter)):
                rows = _query(job, site, "financials", f"REPDTE:{quarter:%Y%m%d}", _FINANCIALS, _FURTHER)
                inspect = partial(financials_extent, quarter=quarter, min_filers=job.settings.min_filers)
                job.store(_as_csv(rows, (*_FINANCIALS, *_FURTHER)), target, inspect)


def _lacks_further_fields(file: Path) -> bool:
    """Whether an earlier release stored it, which asked for fewer fields."""
    with file.open("rb") as content:
        header = tuple(content.readline().strip().decode("latin-1").split(","))
    return header in (_FINANCIALS, (*_FINANCIALS, *_ADDED_IN_0_2))


def fetch_institutions(job: Job) -> None:
    """Today's holders. One file is kept for each quarter, since the FDIC does not serve past ones."""
    target = job.folder / f"institutions_{label(job.now.date())}.csv"
    if target.exists():
        job.skip(target)
        return
    with _open(job) as site, job.attempt(target.name, _remedy(job, _INSTITUTIONS)):
        rows = _query(job, site, "institutions", "ACTIVE:1", _INSTITUTIONS)
        job.store(_as_csv(rows, _INSTITUTIONS), target, partial(structure_extent, table="holder_maps"))


def fetch_history(job: Job) -> None:
    """Every merger and failure. Deals are posted up to half a year late, so the whole list is asked for each time."""
    if target := job.place("fdic_history.csv", r"fdic_history\."):
        with _open(job) as site, job.attempt(target.name, _remedy(job, _HISTORY)):
            rows = _query(job, site, "history", _endings_since(job), _HISTORY, _HISTORY_FURTHER)
            content = _as_csv(rows, (*_HISTORY, *_HISTORY_FURTHER))
            job.store(content, target, partial(structure_extent, table="fdic_mergers"))


def _endings_since(job: Job) -> str:
    """A filter for the rows of banks that ended. Each names the buyer, whose own row would only repeat it."""
    year = min(job.settings.since, job.settings.fdic_since)[:4]
    return f"CHANGECODE:[200 TO 299] AND EFFDATE:[{year}-01-01 TO *]"


def sample_financials(job: Job, quarter: date) -> bytes:
    """A few banks' totals, as the file that `fetch_fdic` would store."""
    return _sample(job, "financials", f"REPDTE:{quarter:%Y%m%d}", _FINANCIALS)


def sample_history(job: Job) -> bytes:
    return _sample(job, "history", _endings_since(job), _HISTORY)


def _sample(job: Job, table: str, filters: str, fields: Sequence[str]) -> bytes:
    query = {"filters": filters, "fields": ",".join(fields), "limit": 50}
    with _open(job) as site:
        rows = _parse_page(site.get(f"{table}?{urlencode(query)}"))[1]
    _require_fields(rows, fields)
    return _as_csv(rows, fields)


def _open(job: Job) -> Site:
    return job.site(job.settings.fdic_url, api_key=os.environ.get(KEY_VARIABLE, "").strip())


def _remedy(job: Job, fields: Sequence[str]) -> str:
    return (
        f"Fetch again later, with a key in {KEY_VARIABLE} if the FDIC asks for one, "
        f"or export {', '.join(fields)} from BankFind as CSV into {job.folder}"
    )


def _query(
    job: Job, site: Site, table: str, filters: str, fields: Sequence[str], further: Sequence[str] = ()
) -> list[Row]:
    """Every row that matches, or an error: a page lost or repeated would silently change the system's totals.

    Pages are sorted by the first field.
    """
    query = {"filters": filters, "fields": ",".join([*fields, *further]), "sort_by": fields[0], "sort_order": "ASC"}
    rows: list[Row] = []
    totals = set()
    while True:
        paging = {"limit": job.settings.fdic_page_size, "offset": len(rows)}
        total, page = _parse_page(site.get(f"{table}?{urlencode(query | paging)}"))
        totals.add(total)
        rows += page
        if not page or len(rows) >= total or len(totals) > 1:
            break
    distinct = len({json.dumps(row, sort_keys=True) for row in rows})
    if totals != {distinct} or distinct != len(rows):
        raise FetchError(f"the pages do not add up: {distinct:,} distinct rows came, of {max(totals):,} announced")
    _require_fields(rows, fields)
    return rows


def _require_fields(rows: list[Row], fields: Sequence[str]) -> None:
    if not rows:
        raise NotPublished("the FDIC has no such rows")
    # The API drops a field it does not know without saying so.
    if dropped := [field for field in fields if not any(field in row for row in rows)]:
        raise WrongContent(f"the FDIC's reply lacks {', '.join(dropped)}")


def _parse_page(content: bytes) -> tuple[int, list[Row]]:
    try:
        reply = json.loads(content)
        return int(reply["meta"]["total"]), [dict(entry["data"]) for entry in reply["data"]]
    except (ValueError, KeyError, TypeError):
        raise WrongContent("the reply is not BankFind's JSON") from None


def _as_csv(rows: list[Row], fields: Sequence[str]) -> bytes:
    text = io.StringIO()
    writer = csv.DictWriter(text, fields, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()
