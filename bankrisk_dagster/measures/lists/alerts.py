"""What holds today for the banks on the user's lists."""

from collections.abc import Callable, Iterator
from datetime import date
from typing import NamedTuple

from bankrisk_dagster.engine.publish.results import Tables
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.present.any_figure import AnyFigure, dated_values, figure_named
from bankrisk_dagster.present.banks import Bank
from bankrisk_dagster.present.figures import Row
from bankrisk_dagster.present.lists import list_members, with_relatives

# A figure this much older than the bank's last filing says nothing of it today.
_OLDEST_DAYS = 400
_REASONS = ("credit", "run", "market", "deterioration", "concentration")


class Alert(NamedTuple):
    list: str
    bank: str
    name: str
    kind: str
    subject: str
    date: date | None
    value: float | None
    message: str
    caution: str | None = None


def standing_alerts(tables: Tables, report: Callable[..., None]) -> Iterator[Alert]:
    """`report` takes an issue."""
    lists = [row["list"] for row in tables.rows("SELECT DISTINCT list FROM list_members ORDER BY 1")]
    limits = tables.rows("FROM limits ORDER BY source_file, line, side")
    for limit in (limit for limit in limits if not lists or limit["list"] not in (None, *lists)):
        report(
            "warning",
            limit["figure"],
            f"line {limit['line']}: its list is not in lists/, so the limit applies to no bank",
            limit["source_file"],
        )
    for name in lists:
        banks = list_members(tables, name)
        for bank in banks:
            if bank.ending:
                yield Alert(name, bank.id, bank.name, "fate", bank.fate or "", bank.fate_date, None, bank.ending)
            yield from _on_the_watch_list(tables, name, bank)
        for limit in (limit for limit in limits if limit["list"] in (None, name)):
            yield from _tested(tables, name, [bank for bank in banks if not bank.ending], limit)


def _on_the_watch_list(tables: Tables, name: str, bank: Bank) -> Iterator[Alert]:
    """A bank counts also if it qualifies and the list has no room for it."""
    latest = """report_date = (SELECT max(report_date) FROM watch_coverage) AND list_contains(?::VARCHAR[], bank)
        ORDER BY bank"""
    family = list(with_relatives(tables, [bank]))
    for row in tables.rows(f"FROM watch_list WHERE {latest}", family):
        for reason in (reason for reason in _REASONS if row[f"{reason}_reason"]):
            text = f"on the watch list: {row[f'{reason}_reason']}"
            yield Alert(name, bank.id, bank.name, "watch list", reason, row["report_date"], None, text, row["caution"])
    for row in tables.rows(f"FROM watch_overflow WHERE {latest}", family):
        for reason in row["risks"].split(", "):
            text = f"it qualifies for the watch list, for {reason}"
            yield Alert(name, bank.id, bank.name, "watch list", reason, row["report_date"], None, text)


def _tested(tables: Tables, name: str, banks: list[Bank], limit: Row) -> Iterator[Alert]:
    subject = f"{limit['figure']} {limit['side']} {limit['bound']:g}"
    try:
        figure = _figure_of(limit)
    except BankriskError as error:
        cause = f"{limit['source_file']}, line {limit['line']}: {error}"
        yield from (Alert(name, bank.id, bank.name, "not assessed", subject, None, None, cause) for bank in banks)
        return
    ids = [bank.id for bank in banks]
    values = dated_values(tables, figure, ids, None)
    sql = "SELECT bank, last_report_date FROM institutions WHERE list_contains(?::VARCHAR[], bank)"
    last_filed = {row["bank"]: row["last_report_date"] for row in tables.rows(sql, ids)}
    for bank in banks:
        day = max(values.get(bank.id, {}), default=None)
        if day is None or ((last_filed[bank.id] or day) - day).days > _OLDEST_DAYS:
            cause = f"its last {limit['figure']} is of {day}" if day else f"it has no {limit['figure']}"
            yield Alert(
                name, bank.id, bank.name, "not assessed", subject, day, None, f"{cause}, so the limit is not tested"
            )
            continue
        value, is_floor = float(values[bank.id][day]["value"]), limit["side"] == "minimum"
        if value < limit["bound"] if is_floor else value > limit["bound"]:
            side = f"{'below' if is_floor else 'above'} the limit of {_text(limit['bound'], figure)}"
            text = f"{limit['figure']} is {_text(value, figure)} on {day}, {side}"
            yield Alert(name, bank.id, bank.name, "breach", subject, day, value, text, values[bank.id][day]["caution"])


def _figure_of(limit: Row) -> AnyFigure:
    figure, bound = figure_named(limit["figure"]), limit["bound"]
    if figure.column.type not in ("DOUBLE", "INTEGER", "BIGINT", "BOOLEAN"):
        raise BankriskError(f"{limit['figure']} is no number")
    # 8 for 8% would be a limit that no bank ever reaches, or that all do.
    most = 10 if figure.column.name.endswith(("_to_capital", "_to_noncurrent", "_to_deposits")) else 1
    if figure.column.unit == "fraction" and not limit["is_percent"] and abs(bound) > most:
        raise BankriskError(f"{limit['figure']} is a fraction; write {bound:g}% or {bound / 100:g}")
    return figure


def _text(value: float, figure: AnyFigure) -> str:
    return f"{value:.2%}" if figure.column.unit == "fraction" else f"{value:,.2f} {figure.column.unit}".strip()
