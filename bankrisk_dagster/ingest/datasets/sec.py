"""The SEC's EDGAR: its ticker list, a filer's submissions, company facts and filings, and a table of CIK and EIN."""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any

import pandas as pd
import pyarrow as pa

from bankrisk_dagster.ingest.datasets.sec_filing import OWN_FILING, filing_as_facts
from bankrisk_dagster.ingest.datasets.sec_tags import AMOUNTS, TAGS, US_REPORT
from bankrisk_dagster.ingest.datasets.tickers import TICKER
from bankrisk_dagster.ingest.formats.origin import Origin
from bankrisk_dagster.ingest.formats.sheets import Layout, Sheet, Tables

_TICKERS = pa.schema(
    {"cik": pa.int64(), "ticker": pa.string(), "name": pa.string(), "exchange": pa.string(), "position": pa.int64()}
)
_FILERS = pa.schema(
    {"cik": pa.int64(), "name": pa.string(), "tax_id": pa.int64(), "sic": pa.int64(), "state": pa.string()}
)
_FACTS = pa.schema(
    {
        "cik": pa.int64(),
        "accession": pa.string(),
        "form": pa.string(),
        "filed": pa.date32(),
        "tag": pa.string(),
        "date": pa.date32(),
        "value": pa.float64(),
    }
)
_LARGEST_AMOUNT = 1e18
_CIK, _EIN = "cik cik_str", "ein tax_id irs_number"


def _parse_json(reply: Any, origin: Origin) -> Tables:
    try:
        return _tables_in(reply, origin)
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        cause = f"it lacks the field {error}" if isinstance(error, KeyError) else str(error)
        raise origin.error(f"is not the SEC's ticker list, submissions or company facts: {cause}") from None


def _parse_filing(data: bytes, origin: Origin) -> Tables:
    accession = re.search(r"\d{10}-\d\d-\d{6}", origin.file_name)
    try:
        facts = filing_as_facts(data, accession[0] if accession else None) if b"xbrl.org" in data else None
    except ValueError as error:
        raise origin.error(f"is not a readable XBRL filing ({error}); download it again") from None
    if facts is None:
        origin.note(
            "warning", "not read: it is no XBRL filing. Save the 10-Q's or 10-K's own page, not the SEC's viewer"
        )
        return {}
    return _tables_in(facts, origin)


def _tables_in(reply: Any, origin: Origin) -> Tables:
    if OWN_FILING in reply:
        for note in reply[OWN_FILING]:
            origin.note("info", note, f"CIK {reply['cik']}")
        tables = _company_facts(int(reply["cik"]), reply.get("entityName"), reply["facts"], origin)
        return {"filing_facts": tables["sec_facts"]}
    if "facts" in reply:
        return _company_facts(int(reply["cik"]), reply.get("entityName"), reply["facts"], origin)
    if "units" in reply:  # one tag of one filer
        facts = {reply["taxonomy"]: {reply["tag"]: reply}}
        return _company_facts(int(reply["cik"]), reply.get("entityName"), facts, origin)
    if "ccp" in reply:
        origin.note("info", "not read: the SEC's frames do not say when a figure was filed")
        return {}
    if "accessionNumber" in reply:
        origin.note("info", "not read: it only lists a filer's older filings")
        return {}
    if "tickers" in reply:
        return _submissions(reply)
    if "fields" in reply:
        entries = [dict(zip(reply["fields"], row, strict=True)) for row in reply["data"] if row]
        return {"sec_tickers": _tickers((e["cik"], e["ticker"], e["name"], e["exchange"]) for e in entries)}
    return {"sec_tickers": _tickers((e["cik_str"], e["ticker"], e["title"], None) for e in reply.values() if e)}


def _table(schema: pa.Schema, rows: Iterable[tuple[Any, ...]]) -> pa.Table:
    return pa.Table.from_pylist([dict(zip(schema.names, row, strict=True)) for row in rows], schema)


def _tickers(entries: Iterable[tuple[Any, str | None, str | None, str | None]]) -> pa.Table:
    """The SEC lists a filer's common stock first, and the largest filers first, so the order is kept."""
    rows = [
        (int(cik), ticker.upper(), name, exchange or None, position)
        for position, (cik, ticker, name, exchange) in enumerate(entries, 1)
        if ticker and cik is not None
    ]
    return _table(_TICKERS, rows)


def _submissions(reply: dict[str, Any]) -> Tables:
    cik, name = int(reply["cik"]), reply["name"]
    state = ((reply.get("addresses") or {}).get("business") or {}).get("stateOrCountry")
    tickers = reply["tickers"] or []
    exchanges = dict(zip(tickers, reply.get("exchanges") or [], strict=False))
    return {
        "sec_filers": _table(_FILERS, [(cik, name, _number(reply.get("ein")), _number(reply.get("sic")), state)]),
        "filers_tickers": _tickers((cik, ticker, name, exchanges.get(ticker)) for ticker in tickers),
    }


def _number(text: object) -> int | None:
    """A tax id or industry code. The SEC writes zeros where it has none."""
    digits = re.sub(r"-|\.0$", "", str(text).strip())
    return (int(digits) or None) if digits.isdecimal() and len(digits) <= 9 else None


def _company_facts(cik: int, name: str | None, facts: dict[str, Any], origin: Origin) -> Tables:
    found, rows, faults = list(_wanted_facts(facts or {})), [], []
    for tag, unit, fact in found:
        try:
            if US_REPORT.fullmatch(fact["form"]) and unit == ("USD" if tag in AMOUNTS else "shares"):
                rows.append((cik, *_filing_of(fact), tag, _day(fact["end"]), _amount(fact["val"])))
        except (KeyError, TypeError, ValueError) as error:
            faults.append((tag, error))
    if len(faults) > len(rows):
        raise faults[0][1]
    if faults:
        message = f"{len(faults):,} facts with a null or unreadable field were left out, first {faults[0][0]}"
        origin.note("warning", message, f"CIK {cik}")
    if not rows:
        cause = (
            "it files no 10-K or 10-Q in dollars. A foreign filer's shares are not the receipts that trade in the US"
            if found
            else "the SEC's reply has no balance sheet and no share count"
        )
        origin.note("info", f"{name or 'the filer'} is not read: {cause}", f"CIK {cik}")
    return {"sec_facts": _table(_FACTS, rows)}


def _wanted_facts(facts: dict[str, Any]) -> Iterator[tuple[str, str, dict[str, Any]]]:
    for taxonomy, tags in TAGS.items():
        for tag in tags:
            for unit, entries in (((facts.get(taxonomy) or {}).get(tag) or {}).get("units") or {}).items():
                yield from ((tag, unit, fact) for fact in entries or [] if fact and fact.get("val", "") is not None)


def _filing_of(fact: dict[str, Any]) -> tuple[str, str, date]:
    if not isinstance(fact["accn"], str):
        raise TypeError("an accession number is not text")
    return fact["accn"], fact["form"], _day(fact["filed"])


def _amount(value: Any) -> float:
    if not abs(float(value)) < _LARGEST_AMOUNT:
        raise ValueError("a value is too large for an amount")
    return float(value)


def _day(text: str) -> date:
    return date.fromisoformat(text)


def _parse_table(sheet: Sheet) -> Tables:
    columns = {"cik": _CIK, "ein": _EIN, "name": "name title", "sic": "sic", "tickers": f"tickers {TICKER}"}
    rows = sheet.rows(columns | {"exchanges": "exchanges exchange"})
    ciks, names = rows.ids("cik", required=True).tolist(), _or_none(rows.text("name"))
    tax_ids = rows.text("ein").map(_number, na_action="ignore")
    rows.refuse(tax_ids.isna() & rows.text("ein").str.contains("[1-9]"), "ein", "is not a tax id of up to nine digits")
    filers = zip(ciks, names, _or_none(tax_ids), _or_none(rows.ids("sic")), strict=True)
    listings = zip(ciks, names, _or_none(rows.text("tickers")), _or_none(rows.text("exchanges")), strict=True)
    return {
        "sec_filers": _table(_FILERS, ((*filer, None) for filer in filers)),
        "filers_tickers": _tickers(
            (cik, ticker, name, next(iter(_words(exchanges)[at:]), None))
            for cik, name, tickers, exchanges in listings
            for at, ticker in enumerate(_words(tickers))
            if ticker != "None"
        ),
    }


def _or_none(values: pd.Series) -> list[Any]:
    return [None if pd.isna(value) else value for value in values]


def _words(cell: str | None) -> list[str]:
    """The entries of a cell such as `JPM`, `JPM, JPM-PC` or `['JPM', 'JPM-PC']`."""
    return re.findall(r"[\w.-]+", cell or "")


SEC = Layout(
    "the SEC's JSON, or columns cik and ein",
    lambda header: header.has(_CIK, _EIN),
    _parse_table,
    parse_json=_parse_json,
    parse_markup=_parse_filing,
)


def combined_facts(company_facts: pd.DataFrame, own: pd.DataFrame) -> pd.DataFrame:
    """One row for each fact. A filing's own XBRL, which has all share classes, takes the place of its company facts."""
    if len(own) and len(company_facts):
        company_facts = company_facts[~company_facts["accession"].isin(own["accession"])]
    facts = pd.concat([company_facts, own], ignore_index=True) if len(own) else company_facts
    return facts.drop_duplicates([name for name in facts if name != "source_file"] or None)


def combined_tickers(listed: pd.DataFrame, from_filers: pd.DataFrame) -> pd.DataFrame:
    """One row for each ticker. The SEC's ticker list comes first; other files add only filers that it lacks."""
    if not listed.empty:
        # The list with exchanges is the newer format, and the fuller one the newer list.
        merit = listed.groupby("source_file", observed=True)["exchange"].agg(["count", "size"])
        listed = listed[listed["source_file"] == merit.sort_values(["count", "size"]).index[-1]]
    if not listed.empty and not from_filers.empty:
        from_filers = from_filers[~from_filers["cik"].isin(listed["cik"])]
    parts = [part.astype({"source_file": str}) for part in (listed, from_filers) if not part.empty]
    if not parts:
        return pd.DataFrame(columns=[*_TICKERS.names, "source_file"])
    tickers = pd.concat(parts, ignore_index=True).drop_duplicates("ticker")
    return tickers.assign(position=range(1, len(tickers) + 1))


def combined_filers(filers: pd.DataFrame) -> pd.DataFrame:
    """One row for each filer. Its submissions come before a plain table, which fills what they leave blank."""
    if filers.empty:
        return pd.DataFrame(columns=[*_FILERS.names, "source_file"])
    sources = filers["source_file"].astype(str)
    ranked = filers.assign(source_file=sources).iloc[
        (~sources.str.lower().str.contains(".json")).argsort(kind="stable")
    ]
    return ranked.groupby("cik", as_index=False).first()
