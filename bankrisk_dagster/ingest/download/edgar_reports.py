"""A bank's debt and share counts: the SEC's company facts, and its latest filing where those fall short."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.ingest.datasets.sec import SEC, combined_facts
from bankrisk_dagster.ingest.datasets.sec_filing import filing_as_facts
from bankrisk_dagster.ingest.datasets.sec_tags import COVER_SHARES, TAGS
from bankrisk_dagster.ingest.download.edgar_site import Edgar, decoded, store_json, submissions_path
from bankrisk_dagster.ingest.download.firm_lists import read_files
from bankrisk_dagster.ingest.download.job import Job
from bankrisk_dagster.ingest.download.refusals import NotPublished, WrongContent

_DAYS_TO_FIRST_REPORTS = 15
_DAYS_TO_LAST_REPORTS = 45
_PERIODIC = ("10-K", "10-Q")


@dataclass(frozen=True)
class _Filing:
    accession: str
    filed: date


def fetch_reports(job: Job, edgar: Edgar, cik: int) -> None:
    target = job.folder / "companyfacts" / f"CIK{cik:010d}.json"
    if _reaches_last_quarter(job, _facts_in(job, [target]), _DAYS_TO_FIRST_REPORTS):
        job.skip(target)
    else:
        _fetch_company_facts(job, edgar, cik, target)
    stored = sorted((job.folder / "filings").glob(f"CIK{cik:010d}-*.json"))
    filing = _wanted_filing(job, edgar, cik, _facts_in(job, [target, *stored]))
    own = filing and job.folder / "filings" / f"CIK{cik:010d}-{filing.accession}.json"
    if filing and own and not (own in stored and len(_facts_in(job, [own]))):
        _fetch_filing(job, edgar, cik, filing, own)


def _facts_in(job: Job, files: list[Path]) -> pd.DataFrame:
    """A file that is absent or broken has none."""
    with suppress(BankriskError):
        return combined_facts(*read_files(job, files, SEC, "sec_facts", "filing_facts"))
    return pd.DataFrame()


def _reaches_last_quarter(job: Job, facts: pd.DataFrame, days_to_report: int) -> bool:
    due = (pd.Period(job.now.date() - timedelta(days_to_report), "Q") - 1).end_time.date()
    return len(facts) > 0 and bool((facts["date"][facts["tag"] == "Assets"] >= due).any())


def _fetch_company_facts(job: Job, edgar: Edgar, cik: int, target: Path) -> None:
    """A large bank's facts are 8 MB, so they are cut to the tags that we read."""
    reply = decoded(edgar.api.get(f"api/xbrl/companyfacts/{target.name}"))
    try:
        facts = reply["facts"]
        reply["facts"] = {
            kind: {tag: facts[kind][tag] for tag in tags if tag in facts[kind]}
            for kind, tags in TAGS.items()
            if kind in facts
        }
    except (KeyError, TypeError):
        raise WrongContent("the reply is not the SEC's company facts") from None
    store_json(job, reply, target, "sec_facts", cik)


def _wanted_filing(job: Job, edgar: Edgar, cik: int, facts: pd.DataFrame) -> _Filing | None:
    """The latest report, if the facts lack it or the count on its cover, which they do for a firm with two classes."""
    reports = facts[facts["form"].isin(_PERIODIC)] if len(facts) else facts
    if _reaches_last_quarter(job, reports, _DAYS_TO_LAST_REPORTS):
        last = reports.sort_values(["filed", "accession"]).iloc[-1]
        latest: _Filing | None = _Filing(last["accession"], last["filed"])
    else:
        latest = _last_submitted(edgar, cik)
    counted = set(reports["accession"][reports["tag"] == COVER_SHARES]) if len(reports) else set()
    return latest if latest and latest.accession not in counted else None


def _last_submitted(edgar: Edgar, cik: int) -> _Filing | None:
    """None for a foreign filer, which has no such report."""
    try:
        recent = decoded(edgar.api.get(submissions_path(cik)))["filings"].get("recent", {})
        rows = zip(*(recent.get(name, []) for name in ("filingDate", "accessionNumber", "form")), strict=True)
        last = max(((filed, accession) for filed, accession, form in rows if form in _PERIODIC), default=None)
        return _Filing(last[1], date.fromisoformat(last[0])) if last else None
    except (AttributeError, KeyError, TypeError, ValueError):
        raise WrongContent("the reply is not the SEC's list of a filer's submissions") from None


def _fetch_filing(job: Job, edgar: Edgar, cik: int, filing: _Filing, target: Path) -> None:
    """The filing's XBRL is up to 25 MB. What we read of it is stored in the shape of company facts."""
    folder = f"Archives/edgar/data/{cik}/{filing.accession.replace('-', '')}"
    remedy = f"Fetch again later, or save the report's own page from {edgar.files.address(folder)}/ into {job.folder}"
    with job.attempt(f"filing {filing.accession}", remedy, (NotPublished,)):
        if not re.fullmatch(r"[\d-]+", filing.accession):
            raise WrongContent("its accession number is not one")
        try:
            names = [item["name"] for item in decoded(edgar.files.get(f"{folder}/index.json"))["directory"]["item"]]
            instance = next((name for name in names if name.endswith("_htm.xml")), None)
            if instance is None:
                raise NotPublished("it has no inline XBRL")
            facts = filing_as_facts(edgar.files.get(f"{folder}/{instance}"), filing.accession, filing.filed)
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise WrongContent(f"the reply is not a filing's index or XBRL ({error})") from None
        if facts is None:
            raise WrongContent("the reply is not a filing's XBRL")
        store_json(job, facts, target, "filing_facts", cik)
