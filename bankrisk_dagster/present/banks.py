"""Finds the bank that a user means, and its rows."""

import difflib
import re
from dataclasses import dataclass
from datetime import date
from typing import Any

from bankrisk_dagster.engine.publish.results import Results
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.errors import BankriskError

_SUGGESTIONS = 8

_ALL_BANKS = """
    WITH filed AS (
        SELECT rssd_id, arg_max(name, (name IS NOT NULL, report_date, basis)) AS name, max(total_assets) AS size
        FROM balance_sheets GROUP BY rssd_id
    ),
    listed AS (
        SELECT ticker, arg_max(rssd_id, date) AS rssd_id, arg_max(name, date) AS name FROM firm_dates GROUP BY ticker
        UNION ALL
        SELECT DISTINCT ON (ticker) ticker, rssd_id, name
        FROM (SELECT ticker, rssd_id, name FROM listed_firms UNION ALL SELECT ticker, rssd_id, name FROM firms)
        WHERE ticker NOT IN (SELECT ticker FROM firm_dates)
    ),
    held AS (SELECT rssd_id, arg_max(group_rssd_id, report_date) AS holder FROM holders GROUP BY rssd_id)
    SELECT rssd_id, listed.ticker, coalesce(filed.name, listed.name, listed.ticker, 'unnamed') AS name,
        coalesce(listed.name, '') AS listed_name, coalesce(held.holder, rssd_id) AS holder,
        coalesce(filed.size, 0) AS size
    FROM filed FULL JOIN listed USING (rssd_id) LEFT JOIN held USING (rssd_id)
    ORDER BY listed.ticker IS NULL, filed.size DESC NULLS LAST, name, ticker"""

# Banks that only the FDIC's files know. Most have long been merged away, so they are searched last.
_INSURED_BANKS = """
    SELECT rssd_id, NULL AS ticker, coalesce(name, 'unnamed') AS name, '' AS listed_name, NULL AS holder, 0 AS size,
        fdic_cert
    FROM insured_banks ORDER BY name, fdic_cert"""
_CERTIFICATE = """
    SELECT fdic_cert FROM insured_banks WHERE rssd_id = $1
    UNION ALL (
        SELECT fdic_cert
        FROM holders JOIN insured_banks USING (rssd_id) JOIN balance_sheets USING (rssd_id, report_date)
        WHERE group_rssd_id = $1 AND basis = 'call_bank' ORDER BY report_date DESC, total_assets DESC LIMIT 1
    )"""


@dataclass(frozen=True)
class Bank:
    rssd_id: int | None
    ticker: str | None
    name: str
    listed_name: str
    holder: int | None
    size: float
    fdic_cert: int | None = None

    def __str__(self) -> str:
        ids = [self.ticker, f"RSSD {self.rssd_id}" if self.rssd_id else self.fdic_cert and f"CERT-{self.fdic_cert}"]
        return f"{printable(self.name)} ({', '.join(str(part) for part in ids if part)})"

    @property
    def spellings(self) -> list[str]:
        return [_plain(self.name), _plain(self.listed_name)]


def printable(text: str) -> str:
    """`text` without control characters, with which a name in a file could send commands to the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _plain(name: str) -> str:
    return " ".join(re.findall(r"[\w&]+", name.casefold()))


def find_bank(results: Results, wanted: str) -> Bank:
    """The bank with this ticker, RSSD id, FDIC certificate (as `CERT-628`), name or part of a name."""
    words, code = _plain(wanted), wanted.strip().upper()
    if not words:
        raise BankriskError("name a bank by its ticker, its RSSD id or a part of its name")
    banks: list[Bank] = []
    for sql in (_ALL_BANKS, _INSURED_BANKS):
        banks += [Bank(**row) for row in results.rows(sql)]
        for bank in banks:
            if code in (bank.ticker, bank.rssd_id and str(bank.rssd_id), bank.fdic_cert and f"CERT-{bank.fdic_cert}"):
                return bank
        matches = [bank for bank in banks if words in bank.spellings] or [
            bank for bank in banks if any(words in spelling for spelling in bank.spellings)
        ]
        if matches:
            break
    if matches and all(_yields_to(matches[0], other) for other in matches[1:]):
        return matches[0]
    if matches:
        raise BankriskError(_listing(f"{len(matches)} banks match {wanted!r}; give a ticker or an RSSD id:", matches))
    near = _near_misses(words, banks)
    raise BankriskError(_listing(f"no bank matches {wanted!r}.{' Did you mean:' if near else ''}", near))


def _yields_to(first: Bank, other: Bank) -> bool:
    """Whether `first` is clearly the one meant: the holder of `other`, or listed and far larger than it."""
    same_group = first.holder is not None and first.holder == other.holder
    return same_group or (first.ticker is not None and other.ticker is None and other.size < first.size / 50)


def _near_misses(words: str, banks: list[Bank]) -> list[Bank]:
    def likeness(bank: Bank) -> float:
        texts = {
            (bank.ticker or "").casefold(),
            *(" ".join(name.split()[: len(words.split())]) for name in bank.spellings),
        }
        return max(difflib.SequenceMatcher(None, words, text).ratio() for text in texts)

    scored = [(likeness(bank), bank) for bank in banks]
    return [bank for score, bank in sorted(scored, key=lambda pair: -pair[0]) if score >= 0.65]


def _listing(heading: str, banks: list[Bank]) -> str:
    return "\n".join([heading, *(f"  {bank}" for bank in banks[:_SUGGESTIONS])])


def is_by_ticker(table: str) -> bool:
    """Whether a table has a row for each stock and date, rather than for each filing."""
    return "ticker" in catalog.tables()[table].key


def latest_row(
    results: Results, table: str, bank: Bank, day: date | None = None, condition: str = "true", **equal: str | None
) -> dict[str, Any] | None:
    """The bank's last row up to `day` that meets the SQL `condition`. Its own filing is preferred to its banks' sum."""
    by_ticker = is_by_ticker(table)
    when, order = ("date", "") if by_ticker else ("report_date", ", basis = 'call_group'")
    conditions: dict[str, object] = {"ticker": bank.ticker} if by_ticker else {"rssd_id": bank.rssd_id}
    if "fdic_cert" in catalog.tables()[table].key:
        # A holder's figure is that of its largest bank.
        certificates = [bank.fdic_cert, *(row["fdic_cert"] for row in results.rows(_CERTIFICATE, bank.rssd_id))]
        conditions, order, equal = {"fdic_cert": next(filter(None, certificates), None)}, "", {}
    conditions |= {name: value for name, value in equal.items() if value is not None}
    where = " AND ".join(f"{name} = ?" for name in conditions)
    sql = f"FROM {table} WHERE {where} AND {condition} AND {when} <= ? ORDER BY {when} DESC{order} LIMIT 1"
    return next(iter(results.rows(sql, *conditions.values(), day or date.max)), None)
