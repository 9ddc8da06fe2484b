"""One bank's last known figures on one screen."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from bankrisk_dagster.discovery import measure_modules
from bankrisk_dagster.engine.publish.results import Results
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.engine.schema.display import Remark, ShowLine, display
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.present.banks import Bank, is_by_ticker, latest_row, printable
from bankrisk_dagster.present.dates import is_thin
from bankrisk_dagster.present.figures import Row, cautions_in
from bankrisk_dagster.present.lists import unclear_entries
from bankrisk_dagster.present.notices import notices, source_cautions

_DATE_COLUMNS = ("date", "report_date", "debt_date", "shares_date")
_DAY_OR_QUARTER = re.compile(r"\b\d{4}(?:-\d\d-\d\d|Q[1-4])\b")
_SPAN = re.compile(r"from (\d{4}-\d\d-\d\d) to (\d{4}-\d\d-\d\d)")
_QUARTER_ENDS = {"Q1": "-03-31", "Q2": "-06-30", "Q3": "-09-30", "Q4": "-12-31"}


@dataclass(frozen=True)
class _Line:
    label: str
    value: str
    row: Row
    remark: str
    cautions: list[str]


def profile(results: Results, bank: Bank, day: date | None, peer_list: str | None = None) -> str:
    entries = dict(sorted(display().show.items(), key=lambda entry: entry[1].headline or math.inf))
    lines = {label: line for label, entry in entries.items() if (line := _line(results, bank, day, label, entry))}
    parts = [module.sections(results, bank, day, peer_list) for module in measure_modules("profile.py")]
    if not lines and not any(parts):
        raise BankriskError(f"{bank.described()}: no figures" + (f" as early as {day}" if day else ""))
    rows = [line.row for line in lines.values()]
    numbers: dict[str, int] = {}  # each caution is printed once, as a numbered note
    figures = {label: _printed(line, numbers) for label, line in lines.items()}
    cautions = [f"{number}. {caution}" for caution, number in numbers.items()]
    cautions += [f"In general: {text}" for text in source_cautions(results, (row.get("date") for row in rows))]
    absent = {label: entry.table for label, entry in entries.items() if label not in lines}
    text = [
        *_section("Key figures", [text for label, text in figures.items() if entries[label].headline]),
        *(line for part in parts for heading, own in part.items() for line in _section(heading, own)),
        *_remarks(results, bank, day, numbers),
        *_section("Further figures", [text for label, text in figures.items() if not entries[label].headline]),
        *_section("Not assessed", _not_assessed(bank, absent)),
        *_section("Cautions", cautions),
        *_section("Data issues", _issues(results, bank, rows)),
    ]
    heading = [*_heading(bank, day), *unclear_entries(results, peer_list)]
    return "\n".join([*(results.notices if day else notices(results)), *map(printable, [*heading, *text])])


def _line(results: Results, bank: Bank, day: date | None, label: str, entry: ShowLine) -> _Line | None:
    table, column, where = entry.table, entry.column, entry.where
    keyed_by = "'market'" if is_by_ticker(table) else "basis" if "basis" in catalog.tables()[table].key else "'fdic'"
    covered = f"NOT {is_thin(entry.dates_of or table, keyed_by, 'date' if is_by_ticker(table) else 'report_date')}"
    has_figure = f"{column} IS NOT NULL" + (f" AND {covered}" if entry.compares_banks else "")
    known = latest_row(results, table, bank, day, has_figure, **where)
    # That a thin date lacks the figure says nothing about this bank.
    latest = latest_row(results, table, bank, day, covered, **where)
    if known is None:
        row = latest or latest_row(results, table, bank, day, **where)
        return _Line(label, "not assessed", row, _status(row), []) if row else None
    remark = _status(known)
    if latest and _day_of(latest) > _day_of(known):
        remark = f"none for {_day_of(latest)}" + (f": {_status(latest)}" if _status(latest) else "")
    cautions = cautions_in(known, entry.unmoved_by)
    return _Line(label, entry.format.format(known[column]), known, remark, cautions)


def _day_of(row: Row) -> date:
    day: date = row.get("date") or row["report_date"]
    return day


def _status(row: Row) -> str:
    return "" if row.get("status", "ok") == "ok" else row["status"]


def _printed(line: _Line, numbers: dict[str, int]) -> str:
    row = line.row
    source = f"certificate {row['fdic_cert']}" if "fdic_cert" in row else "" if "date" in row else row["basis"]
    notes = sorted(numbers.setdefault(caution, len(numbers) + 1) for caution in line.cautions)
    remarks = [str(_day_of(row)), source, line.remark, f"caution {', '.join(map(str, notes))}" if notes else ""]
    return f"{line.label:<27} {line.value:>22}   {'  '.join(filter(None, remarks))}"


def _section(heading: str, lines: list[str]) -> list[str]:
    return ["", heading, *(f"  {line}" for line in lines)] if lines else []


def _not_assessed(bank: Bank, tables: dict[str, str]) -> list[str]:
    """A line for each input that is lacking, with the figures that need it."""
    needing: dict[str, list[str]] = {}
    for label, table in tables.items():
        if not is_by_ticker(table):
            needing.setdefault(f"needs {catalog.tables()[table].needs} that cover this bank", []).append(label)
        else:
            needing["its prices are not loaded" if bank.ticker else "no stock is tied to it"] = ["Market measures"]
    return [f"{', '.join(labels)}: {cause}" for cause, labels in needing.items()]


def _remarks(results: Results, bank: Bank, day: date | None, said: Iterable[str]) -> list[str]:
    """`said` are the cautions that are printed already."""
    text = []
    for remark in display().remarks.values():
        row = latest_row(results, remark.table, bank, day)
        if row and (remark.only_with is None or row[remark.only_with]):
            text += ["", remark.text.format_map({name: value or "none" for name, value in row.items()})]
            text += [f"  {detail}" for detail in _details(remark, row, list(said))]
    return text


def _details(remark: Remark, row: Row, said: list[str]) -> list[str]:
    tests = remark.tests
    raised = tuple(f"{start}: " for column, (_, *starts) in tests.items() if row[column] for start in starts)
    untested = [words for column, (words, *_) in tests.items() if row[column] is None]
    return [
        *(words.format(row[column]) for column, words in remark.details.items() if row[column]),
        *(f"Caution, {part}" for part in cautions_in(row, said) if part.startswith(raised)),
        *([f"Not tested: {', '.join(untested)}"] if untested else []),
    ]


def _heading(bank: Bank, day: date | None) -> list[str]:
    has_ended = bank.ending and (day is None or (bank.fate_date or date.max) <= day)
    stock = f", whose stock {bank.ticker} gives the market measures" if bank.ticker and bank.kind == "bank" else ""
    holder = f"part of {bank.holder_name or 'a holder'} (RSSD {bank.holder}){stock}" if bank.holder else ""
    facts = "; ".join(filter(None, [bank.place, f"CERT-{bank.fdic_cert}" if bank.fdic_cert else "", holder]))
    return [str(bank), *([f"{bank.ending.removesuffix('.')}."] if has_ended else []), *([facts] if facts else [])]


def _issues(results: Results, bank: Bank, rows: list[Row]) -> list[str]:
    issues = results.rows(
        "SELECT DISTINCT message FROM data_issues WHERE subject IN (?, ?) OR ends_with(subject, ?) ORDER BY 1",
        *(bank.ticker, str(bank.rssd_id), f"({bank.rssd_id})"),
    )
    days = {str(row[column]) for row in rows for column in _DATE_COLUMNS if row.get(column)}
    return [issue["message"] for issue in issues if _bears_on(issue["message"], days)]


def _bears_on(message: str, days: set[str]) -> bool:
    """Whether a finding names no date at all, or one on which a figure rests."""
    named = {text[:4] + _QUARTER_ENDS.get(text[4:], text[4:]) for text in _DAY_OR_QUARTER.findall(message)}
    if span := _SPAN.search(message):
        return any(span[1] <= day <= span[2] for day in days)
    return not named or bool(named & days)
