"""The SEC's EDGAR: the ticker list, and each listed bank's submissions and company facts."""

import re
from datetime import timedelta

import pandas as pd

from bankrisk_dagster.ingest.datasets import firm_links
from bankrisk_dagster.ingest.datasets.listings import BANK_INDUSTRIES, FINANCE, common_stocks, plain_name
from bankrisk_dagster.ingest.datasets.sec import SEC, combined_filers
from bankrisk_dagster.ingest.download.acceptance import ticker_list_extent
from bankrisk_dagster.ingest.download.edgar_reports import fetch_reports
from bankrisk_dagster.ingest.download.edgar_site import (
    HOW_TO_GIVE_A_CONTACT,
    Edgar,
    contact,
    decoded,
    open_edgar,
    store_json,
    submissions_path,
)
from bankrisk_dagster.ingest.download.firm_lists import given_firms, known_holders, read_files
from bankrisk_dagster.ingest.download.job import Job
from bankrisk_dagster.ingest.download.refusals import FetchError, NotPublished
from bankrisk_dagster.ingest.listing import list_files

TICKER_LIST = "company_tickers_exchange.json"

_BANK_WORDS = re.compile(r"BANC|BANK|FINANCIAL|FINL|SAVINGS|NATIONAL CORP|TRUST CO")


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
                    fetch_reports(job, edgar, cik)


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
        frame = decoded(edgar.api.get(f"api/xbrl/frames/us-gaap/Deposits/USD/CY{year}Q4I.json"))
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
        reply = decoded(edgar.api.get(submissions_path(cik)))
        reply.pop("filings", None)  # nearly all of the reply, and not read
        store_json(job, reply, target, "sec_filers", cik)
    return read_files(job, [target], SEC, "sec_filers")[0].iloc[0]


def _is_bank(filer: pd.Series, holders: pd.DataFrame) -> bool:
    is_holder = pd.notna(filer["tax_id"]) and (holders["tax_id"] == filer["tax_id"]).any()
    return filer["sic"] in BANK_INDUSTRIES or bool(is_holder and (pd.isna(filer["sic"]) or filer["sic"] in FINANCE))
