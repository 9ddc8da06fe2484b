"""Finds the bank that a user means, and its rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from bankrisk_dagster.engine.publish.results import Tables
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.present import names

_BASES = ("call_bank", "y9c", "call_group")
_SUGGESTIONS = 8
_CLEARLY_LARGER = 10
_WEIGHT_ONCE_ENDED = 0.2
_QUARTER_DAYS = 100
_BANKS = """
    SELECT
        bank AS id, kind, rssd_id, fdic_cert, main_fdic_cert, ticker, coalesce(name, 'unnamed') AS name, city, state,
        holder, holder_name, total_assets, last_report_date, fate, fate_date, successor_name
    FROM institutions"""
_LETTERS = "regexp_replace(lower(name), '[^\\pL\\pN]', '', 'g')"


@dataclass(frozen=True)
class Bank:
    """A row of `institutions`."""

    id: str
    kind: str
    rssd_id: int | None
    fdic_cert: int | None
    main_fdic_cert: int | None
    ticker: str | None
    name: str
    city: str | None
    state: str | None
    holder: int | None
    holder_name: str | None
    total_assets: float | None
    last_report_date: date | None
    fate: str | None
    fate_date: date | None
    successor_name: str | None

    def __str__(self) -> str:
        own_stock = None if self.kind == "bank" and self.holder else self.ticker
        ids = [own_stock, f"RSSD {self.rssd_id}" if self.rssd_id else self.fdic_cert and f"CERT-{self.fdic_cert}"]
        return f"{printable(self.name)} ({', '.join(str(part) for part in ids if part)})"

    @property
    def place(self) -> str:
        return ", ".join(filter(None, [self.city and self.city.title(), self.state]))

    @property
    def stock_until(self) -> date:
        """The holder's stock says nothing about a bank that is no more."""
        has_ended = self.kind == "bank" and self.holder and self.ending
        return (has_ended and (self.fate_date or self.last_report_date)) or date.max

    @property
    def ending(self) -> str:
        """What became of it, or "" if it goes on."""
        when, successor = f" on {self.fate_date}" if self.fate_date else "", self.successor_name or "another firm"
        failed = "Its bank FAILED" if self.kind == "holder" else "FAILED"
        texts = {
            "failed": f"{failed}{when}" + (f", and was taken over by {successor}" if self.successor_name else ""),
            "bought": f"BOUGHT by {successor}{when}",
            "sold its bank": f"Its bank was SOLD to {successor}{when}",
            "merged": f"MERGED into {successor}{when}",
            "gone": f"CLOSED{when}" if when else "Its filings have ended, and no file says why",
        }
        return texts.get(self.fate or "", "")

    def described(self) -> str:
        size = f"{self.total_assets:,.0f} million in assets" if self.total_assets else ""
        return printable("; ".join(filter(None, [str(self), self.place, size, self.ending])))


class UnclearName(BankriskError):
    """No bank fits, or several do."""

    def __init__(self, problem: str, candidates: Sequence[Bank], is_ambiguous: bool) -> None:
        self.problem, self.is_ambiguous = problem, is_ambiguous
        self.candidates = [bank.described() for bank in candidates[:_SUGGESTIONS]]
        more = [f"and {len(candidates) - _SUGGESTIONS:,} more"] if len(candidates) > _SUGGESTIONS else []
        super().__init__("\n  ".join([problem, *self.candidates, *more]))


def printable(text: str) -> str:
    """`text` without control characters, with which a name in a file could send commands to the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def banks_where(tables: Tables, condition: str, *parameters: Any) -> list[Bank]:
    return [Bank(**row) for row in tables.rows(f"{_BANKS} WHERE {condition}", *parameters)]


def find_bank(tables: Tables, wanted: str) -> Bank:
    """The bank with this ticker, RSSD id, FDIC certificate (as `CERT-628`) or name, which may end in its place."""
    typed = names.plain(wanted)
    if not typed:
        raise UnclearName("name a bank by its ticker, its RSSD id or a part of its name", [], is_ambiguous=False)
    if bank := _by_code(tables, wanted.strip().upper()):
        return bank
    weighed = _weighed(tables, typed)
    if not weighed:
        near = _near_misses(tables, typed)
        raise UnclearName(f"no bank matches {wanted!r}.{' Did you mean:' if near else ''}", near, is_ambiguous=False)
    (best, first), *others = weighed
    rivals = [(weight, bank) for weight, bank in others if not _are_related(first, bank)]
    if rivals and best < _CLEARLY_LARGER * rivals[0][0]:
        problem = f"{len(weighed):,} banks match {wanted!r}; add a city or state, or give a ticker or an RSSD id:"
        raise UnclearName(problem, [bank for _, bank in weighed], is_ambiguous=True)
    return first


def as_of(tables: Tables, bank: Bank, day: date | None) -> Bank:
    """A bank with the certificate, the holder and the holder's stock of that day. A holder with its main bank."""
    if day is None or (bank.last_report_date or date.min) <= day:
        return bank
    if bank.kind == "holder":
        spans = tables.rows("FROM holder_history WHERE holder = ? AND is_main ORDER BY first_date DESC", bank.rssd_id)
        held = (span for span in spans if span["first_date"] <= day and (day - span["last_date"]).days < _QUARTER_DAYS)
        return replace(bank, main_fdic_cert=next((span["fdic_cert"] for span in held), None)) if spans else bank
    sql = "FROM holder_history WHERE bank = $1 ORDER BY first_date <= $2 DESC, abs(first_date - $2) LIMIT 1"
    for span in tables.rows(sql, bank.id, day):
        bank = replace(bank, fdic_cert=span["fdic_cert"], main_fdic_cert=span["fdic_cert"])
        if span["holder"] != bank.holder:
            now, then = _holder(tables, bank.holder), _holder(tables, span["holder"])
            is_its_own = bank.ticker and not (now and now.ticker == bank.ticker)
            stock = bank.ticker if is_its_own else then.ticker if then else None
            bank = replace(bank, holder=span["holder"], holder_name=then.name if then else None, ticker=stock)
    return bank


def _holder(tables: Tables, rssd_id: int | None) -> Bank | None:
    return next(iter(banks_where(tables, "bank = ?", str(rssd_id))), None) if rssd_id else None


def _are_related(one: Bank, other: Bank) -> bool:
    """A holder and its bank are, but two banks of one name are not the same for having one holder."""
    same_main_bank = one.main_fdic_cert is not None and one.main_fdic_cert == other.main_fdic_cert
    return same_main_bank or one.holder == other.rssd_id is not None or other.holder == one.rssd_id is not None


def _by_code(tables: Tables, code: str) -> Bank | None:
    if found := re.fullmatch(r"(?:(RSSD|CERT)[ #:-]*)?0*(\d{1,12})", code):
        if found[1] == "CERT":
            condition = "fdic_cert = $1 OR rssd_id IN (SELECT rssd_id FROM insured_banks WHERE fdic_cert = $1)"
            banks = banks_where(
                tables, f"{condition} ORDER BY fdic_cert = $1 DESC, last_report_date DESC", int(found[2])
            )
        else:
            banks = banks_where(tables, "bank = ?", found[2])
        if banks:
            return banks[0]
    # A ticker may have passed from firm to firm, or be a second class.
    sql = """
        SELECT rssd_id FROM (
            SELECT rssd_id, date FROM firm_dates WHERE ticker = $1
            UNION ALL SELECT rssd_id, DATE '1900-01-01' FROM listed_firms WHERE ticker = $1
            UNION ALL SELECT rssd_id, DATE '1900-01-01' FROM firms WHERE ticker = $1
        ) ORDER BY rssd_id IS NULL, date DESC LIMIT 1"""
    for row in tables.rows(sql, code):
        for bank in banks_where(tables, "bank = ?", str(row["rssd_id"] or code)):
            return replace(bank, ticker=code)
    return None


def _weighed(tables: Tables, typed: str) -> list[tuple[float, Bank]]:
    """The banks that fit, likeliest first: by their size, and by how well the name fits."""
    first_word = next((word for word in typed.split() if word not in ("the", "and")), "")
    known_as = tables.rows(
        "SELECT DISTINCT coalesce(rssd_id::VARCHAR, ticker) AS bank, name FROM firms WHERE name <> ''"
    )
    aliases = {row["bank"]: row["name"] for row in known_as if first_word in names.plain(row["name"])}
    fits = []
    for bank in banks_where(
        tables, f"contains({_LETTERS}, ?) OR list_contains(?::VARCHAR[], bank)", first_word, [*aliases]
    ):
        spellings = map(names.plain, filter(None, [bank.name, aliases.get(bank.id)]))
        if quality := max(names.fit(typed, name, names.plain(bank.place)) for name in spellings):
            fits.append((quality, bank))
    by_words = [(quality, bank) for quality, bank in fits if quality > names.HOLDS_LETTERS]
    weighed = [
        (quality * (bank.total_assets or 1) * (_WEIGHT_ONCE_ENDED if bank.ending else 1), bank)
        for quality, bank in by_words or fits
    ]
    return sorted(weighed, key=lambda pair: (-pair[0], pair[1].kind == "bank", pair[1].id))


def _near_misses(tables: Tables, typed: str) -> list[Bank]:
    likeness = f"""greatest(
        jaro_winkler_similarity(left({_LETTERS}, length($1)), $1), jaro_winkler_similarity(lower(ticker), $1)
    )"""
    order = f"ORDER BY round({likeness}, 2) DESC, total_assets DESC NULLS LAST, bank LIMIT {_SUGGESTIONS}"
    return banks_where(tables, f"{likeness} >= 0.85 {order}", typed.replace(" ", ""))


def check_basis(basis: str | None) -> None:
    if basis not in (None, *_BASES):
        raise BankriskError(f"there is no basis {basis!r}; choose from {', '.join(_BASES)}")


def is_by_ticker(table: str) -> bool:
    """Whether a table has a row for each stock and date, rather than for each filing."""
    return "ticker" in catalog.tables()[table].key


def latest_row(
    results: Tables, table: str, bank: Bank, day: date | None = None, condition: str = "true", **equal: str | None
) -> dict[str, Any] | None:
    """The bank's last row up to `day` that meets the SQL `condition`. Its own filing is preferred to its banks' sum."""
    by_ticker = is_by_ticker(table)
    when, order = ("date", "") if by_ticker else ("report_date", ", basis = 'call_group'")
    conditions: dict[str, object] = {"ticker": bank.ticker} if by_ticker else {"rssd_id": bank.rssd_id}
    if "fdic_cert" in catalog.tables()[table].key:
        conditions, order, equal = {"fdic_cert": bank.main_fdic_cert}, "", {}
    elif "bank" in catalog.tables()[table].key:
        conditions = {"bank": bank.id}
    conditions |= {name: value for name, value in equal.items() if value is not None}
    where = " AND ".join(f"{name} = ?" for name in conditions)
    sql = f"FROM {table} WHERE {where} AND {condition} AND {when} <= ? ORDER BY {when} DESC{order} LIMIT 1"
    end = min(day or date.max, bank.stock_until if by_ticker else date.max)
    return next(iter(results.rows(sql, *conditions.values(), end)), None)
