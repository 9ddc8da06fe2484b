"""The SEC's EDGAR: the ticker list, and each listed bank's submissions and company facts."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.ingest.datasets import firm_links
from bankrisk_dagster.ingest.datasets.listings import BANK_INDUSTRIES, FINANCE, common_stocks, plain_name
from bankrisk_dagster.ingest.datasets.sec import SEC, TAGS, combined_filers
from bankrisk_dagster.ingest.download.acceptance import filer_extent, ticker_list_extent
from bankrisk_dagster.ingest.download.firm_lists import given_firms, known_holders, read_files
from bankrisk_dagster.ingest.download.job import Job
from bankrisk_dagster.ingest.download.refusals import FetchError, NotPublished, WrongContent
from bankrisk_dagster.ingest.download.web import Site
from bankrisk_dagster.ingest.listing import list_files

CONTACT_VARIABLE = "BANKRISK_SEC_CONTACT"
HOW_TO_GIVE_A_CONTACT = (
    f'The SEC asks who is downloading. Give your name and email: --sec-contact "NAME EMAIL", or set {CONTACT_VARIABLE}'
)
TICKER_LIST = "company_tickers_exchange.json"

# The SEC allows ten requests a second, and blocks a client that exceeds that for ten minutes.
_PAUSE_SECONDS = 0.125
_CONTACT = re.compile(r"[ -~]*[A-Za-z][ -~]* <?[!-?A-~]+@[\w-]+(\.[\w-]+)+>?", re.ASCII)
_BANK_WORDS = re.compile(r"BANC|BANK|FINANCIAL|FINL|SAVINGS|NATIONAL CORP|TRUST CO")
_DAYS_TO_FIRST_REPORTS = 15


@dataclass(frozen=True)
class Edgar:
    files: Site
    api: Site


def contact() -> str:
    """The user's name and email, or "" if none was given."""
    given = " ".join(os.environ.get(CONTACT_VARIABLE, "").split())
    if given and (not _CONTACT.fullmatch(given) or "://" in given):
        raise BankriskError("the contact for the SEC must be a name, a space and an email, in ASCII and with no URL")
    return given


@contextmanager
def open_edgar(job: Job) -> Iterator[Edgar]:
    settings = job.settings_with(pause_seconds=_PAUSE_SECONDS)
    files, api = (
        Site(url, settings, job.progress, agent=contact()) for url in (settings.sec_url, settings.sec_data_url)
    )
    api.pacer = files.pacer  # one limit covers both hosts, and so does a block
    with files, api:
        yield Edgar(files, api)


def submissions_path(cik: int) -> str:
    return f"submissions/CIK{cik:010d}.json"


def fetch_sec(job: Job) -> None:
    if not contact():
        job.not_tried = f"it would add every listed bank, and their debt and shares. {HOW_TO_GIVE_A_CONTACT}"
        return
    remedy = "Fetch again later. After a refusal wait ten minutes, and check that your contact is a name and an email"
    with open_edgar(job) as edgar:
        by_hand = job.save_by_hand(f"{job.settings.sec_url}/files/{TICKER_LIST}", TICKER_LIST)
        with job.attempt(TICKER_LIST, f"{remedy}. Or: {by_hand}"):
            job.store(edgar.files.get(f"files/{TICKER_LIST}"), job.folder / TICKER_LIST, ticker_list_extent)
        if not (job.folder / TICKER_LIST).exists():
            return
        others = [file for file in list_files(job.data, ["sec"]) if not file.name.upper().startswith("CIK")]
        (tickers,) = read_files(job, [job.folder / TICKER_LIST], SEC, "sec_tickers")
        known = combined_filers(read_files(job, others, SEC, "sec_filers")[0])
        holders = known_holders(job)
        given = _given_ciks(job, firm_links.Evidence(tickers, known, holders))
        banks_found = 0
        for cik, name in _candidates(job, edgar, tickers, known, holders, given).items():
            if cik not in given and banks_found == job.settings.max_firms:
                break
            with job.attempt(name, remedy, (NotPublished,)):
                is_bank = _is_bank(_filer(job, edgar, cik, known), holders)
                if is_bank or cik in given:
                    banks_found += cik not in given
                    _fetch_facts(job, edgar, cik)


def _given_ciks(job: Job, evidence: firm_links.Evidence) -> list[int]:
    """The CIKs of the firms in the firm list."""
    given = given_firms(job)
    return firm_links.listed_firms(given, evidence)["cik"][: len(given)].dropna().tolist()


def _candidates(
    job: Job, edgar: Edgar, tickers: pd.DataFrame, known: pd.DataFrame, holders: pd.DataFrame, given: list[int]
) -> dict[int, str]:
    """The filers that may be banks, with their tickers: those in the firm list, then the others by size.

    The ticker list does not say which they are, and to ask about all 8,000 would take a quarter of an hour.
    """
    stocks = common_stocks(tickers)
    names = stocks["name"].fillna("")
    likely = (
        names.str.upper().str.contains(_BANK_WORDS)
        | names.map(plain_name).isin(holders["name"].map(plain_name))
        | stocks["cik"].isin(_deposit_takers(job, edgar))
        | stocks["cik"].isin(
            known["cik"][known["sic"].isin(BANK_INDUSTRIES) | known["tax_id"].isin(holders["tax_id"].dropna())]
        )
    )
    ticker_of = dict(zip(stocks["cik"], stocks["ticker"], strict=True))
    return {cik: ticker_of.get(cik, f"CIK {cik}") for cik in [*given, *stocks["cik"][likely]]}


def _deposit_takers(job: Job, edgar: Edgar) -> set[int]:
    """The filers that reported deposits at the last year's end for which all reports are in."""
    year = (job.now - timedelta(days=120)).year - 1
    try:
        frame = _decoded(edgar.api.get(f"api/xbrl/frames/us-gaap/Deposits/USD/CY{year}Q4I.json"))
        return {int(entry["cik"]) for entry in frame["data"]}
    except (FetchError, KeyError, TypeError, ValueError) as error:
        job.report("filers with deposits", f"not listed ({error}), so banks are found by name alone", "", failed=False)
        return set()


def _filer(job: Job, edgar: Edgar, cik: int, known: pd.DataFrame) -> pd.Series:
    """A filer's tax id and industry. They hardly ever change, so they are asked for once."""
    if (known["cik"] == cik).any():
        return known[known["cik"] == cik].iloc[0]
    target = job.folder / submissions_path(cik)
    if target.exists():
        job.skip(target)
    else:
        reply = _decoded(edgar.api.get(submissions_path(cik)))
        reply.pop("filings", None)  # nearly all of the reply, and not read
        _store(job, reply, target, "sec_filers", cik)
    return read_files(job, [target], SEC, "sec_filers")[0].iloc[0]


def _is_bank(filer: pd.Series, holders: pd.DataFrame) -> bool:
    is_holder = pd.notna(filer["tax_id"]) and (holders["tax_id"] == filer["tax_id"]).any()
    return filer["sic"] in BANK_INDUSTRIES or bool(is_holder and (pd.isna(filer["sic"]) or filer["sic"] in FINANCE))


def _fetch_facts(job: Job, edgar: Edgar, cik: int) -> None:
    """A large bank's facts are 8 MB. They are cut to the tags that we read, and asked for only if a report is due."""
    name = f"CIK{cik:010d}.json"
    target = job.folder / "companyfacts" / name
    if target.exists() and _has_last_quarter(job, target):
        job.skip(target)
        return
    reply = _decoded(edgar.api.get(f"api/xbrl/companyfacts/{name}"))
    try:
        facts = reply["facts"]
        reply["facts"] = {
            kind: {tag: facts[kind][tag] for tag in tags if tag in facts[kind]}
            for kind, tags in TAGS.items()
            if kind in facts
        }
    except (KeyError, TypeError):
        raise WrongContent("the reply is not the SEC's company facts") from None
    _store(job, reply, target, "sec_facts", cik)


def _has_last_quarter(job: Job, file: Path) -> bool:
    due = (pd.Period(job.now.date() - timedelta(_DAYS_TO_FIRST_REPORTS), "Q") - 1).end_time.date()
    with suppress(BankriskError, KeyError):
        (facts,) = read_files(job, [file], SEC, "sec_facts")
        return bool((facts["date"][facts["tag"] == "Assets"] >= due).any())
    return False


def _decoded(content: bytes) -> dict[str, Any]:
    with suppress(ValueError):
        if isinstance(reply := json.loads(content), dict):
            return reply
    raise WrongContent("the reply is not the SEC's JSON")


def _store(job: Job, reply: dict[str, Any], target: Path, table: str, cik: int) -> None:
    target.parent.mkdir(exist_ok=True)
    job.store(json.dumps(reply, separators=(",", ":")).encode(), target, partial(filer_extent, table=table, cik=cik))
