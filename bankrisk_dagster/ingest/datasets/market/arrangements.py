"""The ways in which a table arranges its firms. Each is taken apart into blocks whose columns have our names."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from bankrisk_dagster.ingest.datasets.market import columns
from bankrisk_dagster.ingest.datasets.market.columns import field_named, field_positions
from bankrisk_dagster.ingest.datasets.tickers import SP500, canonical, is_index, ticker_in_header, without_us_ending
from bankrisk_dagster.ingest.formats.header_names import listed, mapping_advice
from bankrisk_dagster.ingest.formats.labels import label, name_and_unit
from bankrisk_dagster.ingest.formats.rows import Rows
from bankrisk_dagster.ingest.formats.sheets import Header, Sheet

_UNNAMED_DATE = ("", "index", "unnamed0", "indexlevel0", "code", "name", "time")
_PLAIN_TITLE = re.compile(r"(sheet|tabelle|feuil|hoja|foglio|data|table)?\d*")
_CRSP_INDEX = {"spindx": "close", "sprtrn": "price_return"}

Positions = dict[str, dict[str, int]]
"""For each ticker, where its date and its fields are."""


@dataclass(frozen=True)
class Block:
    rows: Rows
    ticker: str | None = None
    """None where a column or the file's name gives it."""
    is_yfinance: bool = False
    is_wide: bool = False


def date_positions(header: Header, spellings: str = columns.DATE) -> list[int]:
    """pandas and R leave the column of dates unnamed."""
    return header.positions(spellings) or ([0] if header.cells and label(header.cells[0]) in _UNNAMED_DATE else [])


def is_stacked_header(header: Header) -> bool:
    """yfinance's header, which gives fields and tickers on rows of their own."""
    return header.has("close adj_close") and not header.has(columns.DATE) and label(header.cells[0]) in ("price", "")


def is_wide_header(header: Header) -> bool:
    if not (dates := date_positions(header)):
        return False
    names = [cell for at, cell in enumerate(header.cells) if cell and at not in dates and not columns.is_remark(cell)]
    # LOW and OPEN are tickers too, but not in numbers.
    words = sum(map(columns.is_column_word, names))
    tickers = sum(ticker_in_header(name) is not None for name in names)
    return bool(_joined_names(header)) or (
        (tickers > 0.8 * len(names) or tickers == len(names) - 1 > 1)
        and words <= len(names) / 5
        and not header.has(columns.FIRM)
    )


def blocks_of(sheet: Sheet, usual_field: str) -> list[Block]:
    """`usual_field` is what a column for each ticker holds if nothing says otherwise."""
    header, fields = sheet.header, field_positions(sheet.header)
    if is_stacked_header(header) and (blocks := _under_yfinance_header(sheet)):
        return blocks
    if not date_positions(header):
        raise sheet.error("has no date column, and no row of tickers beside its header as yfinance writes")
    if _is_wide(header, fields):
        if joined := _joined_names(header):
            sheet.origin.take_as("a column for each ticker and field")
            return _blocks(sheet, joined)
        return _wide(sheet, usual_field)
    if "ticker" not in map(label, header.cells) and (above := _tickers_above(sheet, fields)):
        sheet.origin.take_as("tickers above the fields")
        return _blocks(sheet, above)
    return _long(sheet, fields, usual_field)


def _is_wide(header: Header, fields: Mapping[str, list[int]]) -> bool:
    """AT, LT and SEQ are Compustat's items and also tickers."""
    ambiguous = all(len(label(header.cells[at[0]])) <= 3 for at in fields.values()) and len(header.cells) > 8
    return not fields or (ambiguous and is_wide_header(header))


def _long(sheet: Sheet, fields: Mapping[str, list[int]], usual_field: str) -> list[Block]:
    """A row for each date, or for each firm and date. A column for an index may stand beside the firm's."""
    header = sheet.header
    wanted: dict[str, str | int] = {
        name: label(header.cells[at[0]]) if at[1:] else at[0] for name, at in fields.items()
    }
    wanted["date"] = date_positions(
        header, columns.REPORT_DATE if usual_field == "total_liabilities" else columns.DATE
    )[0]
    wanted |= {"ticker": columns.FIRM, "permno": "permno", "permco": "permco", **columns.COMPUSTAT_KEYS}
    wanted |= {"volume": "volume wolumen", "currency": columns.CURRENCY, "report_date": "report_date"}
    indices: Positions = {}
    for at, cell in enumerate(header.cells if usual_field == "close" else []):
        if label(cell) in _CRSP_INDEX:
            indices[SP500] = indices.get(SP500, {}) | {_CRSP_INDEX[label(cell)]: at}
        elif (ticker := ticker_in_header(cell)) and is_index(ticker):
            indices[ticker] = {"close": at}
    beside = {f"{ticker} {name}": at for ticker, own in indices.items() for name, at in own.items()}
    rows = sheet.rows(wanted | beside)
    _report_unread(sheet, {*rows.headers.values()})
    blocks = [Block(rows)]
    for ticker, own in indices.items():
        names = {name: f"{ticker} {name}" for name in own}
        index_rows = sheet.rows({"date": wanted["date"], **{name: beside[key] for name, key in names.items()}})
        first = np.zeros(len(index_rows), bool)
        first[np.unique(index_rows.cells("date").to_numpy(zero_copy_only=False), return_index=True)[1]] = True
        blocks.append(Block(index_rows.where(first), ticker))
    return blocks


def _report_unread(sheet: Sheet, read: set[str]) -> None:
    if unread := [cell for cell in sheet.grid.header if cell and cell not in read and not columns.is_unneeded(cell)]:
        # Beside a price, a column that is named like a ticker may be another firm's.
        may_be_firms = not sheet.header.has(f"{columns.FIRM} permno gvkey") and any(
            cell.isupper() and cell.isalpha() and not columns.is_column_word(cell) for cell in unread
        )
        sheet.origin.note("warning" if may_be_firms else "info", f"columns not read: {listed(unread)}")


def _wide(sheet: Sheet, usual_field: str) -> list[Block]:
    """A column for each ticker. The name of the sheet or file says what they hold."""
    origin, dates = sheet.origin, date_positions(sheet.header)
    field, title = _wide_field(sheet, usual_field)
    if field is None:
        advice = f'set inputs.holds = {{"{origin.source}" = "prices"}}, or another measure, if it has one'
        origin.note("warning", f"not read: its name is not that of a measure that is used; {advice}")
        return []
    positions: Positions = {}
    for at, cell in enumerate(sheet.header.cells):
        if at not in dates and not columns.is_remark(cell) and (ticker := ticker_in_header(cell)):
            if ticker in positions:
                raise sheet.error(f"{ticker} heads two columns")
            positions[ticker] = {"date": _date_left_of(at, dates), field: at}
    own_name = origin.stems[-1]
    is_one_firms = own_name.isupper() and not origin.choice("holds") and not columns.field_in_title(own_name)[0]
    if is_one_firms and len(positions) <= 2 and positions.keys().isdisjoint((canonical(own_name), SP500)):
        names = [cell for at, cell in enumerate(sheet.header.cells) if at not in dates]
        cause = f"is named for {own_name} but has the columns {listed(sheet.header.cells)}"
        raise sheet.error(cause + mapping_advice(origin, [usual_field], names))
    origin.take_as(f"a column of {field.replace('_', ' ')} for each ticker")
    blocks = [Block(block.rows, block.ticker, is_wide=True) for block in _blocks(sheet, positions, title)]
    return [block for block in blocks if len(blocks) == 1 or _is_of_a_firm(block, field)]


def _is_of_a_firm(block: Block, field: str) -> bool:
    """A header in capitals may also stand over remarks. RF is Regions Financial, and also the risk-free rate."""
    values, junk, _ = (part[0] for part in block.rows.parse_numbers([field]))
    values = values[~np.isnan(values)]
    if junk.any() and not len(values) and block.rows.text(field).str.contains(r"[A-Za-z]{2}").any():
        cause = "it holds words, and no figures"
    elif block.ticker == "RF" and len(values) > 2 and _is_interest_rate(values, field):
        cause = "its figures are those of a risk-free rate, not of Regions Financial"
    else:
        return True
    block.rows.origin.note("warning", f"column {block.ticker} is not read: {cause}")
    return False


def _is_interest_rate(values: np.ndarray, field: str) -> bool:
    if field in ("price_return", "log_return"):
        return bool((values < 0).mean() < 0.1)
    level = np.median(values)
    return bool(level < 1 or (level < 10 and np.median(np.abs(np.diff(values))) < 0.005 * level))


def _wide_field(sheet: Sheet, usual_field: str) -> tuple[str | None, str]:
    """The field that a wide table holds, and the name that may give its unit."""
    origin, worksheet = sheet.origin, sheet.grid.worksheet
    titles = [title for title in (worksheet, *origin.stems) if title]
    if holds := origin.choice("holds"):
        return columns.HOLDS.get(holds, holds), titles[0]
    for title in titles:
        is_named, field = columns.field_in_title(title)
        # A loose file in prices/ that is called `equity` or `assets` holds their prices.
        if is_named and (title == worksheet or usual_field != "close" or field not in ("equity", "total_assets")):
            return field, title
        is_one_of_several = title == worksheet and origin.file_name == worksheet
        if is_one_of_several and not _PLAIN_TITLE.fullmatch(label(title)):
            return None, title
    if usual_field == "total_liabilities":
        advice = origin.advice("holds", "total_liabilities", "total_assets", "equity")
        raise sheet.error(
            f"has a column for each ticker, but its name does not say of what; call it liabilities, or {advice}"
        )
    return usual_field, titles[-1]


def _joined_names(header: Header) -> Positions:
    """quantmod's `JPM.Close`, and `Close_JPM` or `JPM US Equity PX_LAST` from a flattened frame."""
    dates, positions = date_positions(header), dict[str, dict[str, int]]()
    for at, cell in enumerate(header.cells):
        splits = [(cell[: mark.start()], cell[mark.end() :]) for mark in re.finditer(r"[._ |:-]+", cell)]
        for ticker, name in [*splits, *(pair[::-1] for pair in splits[::-1])]:
            field = field_named(name) if len(label(name)) > 3 and label(name) != "equity" else None
            found = ticker_in_header(ticker) if field and not ticker.islower() else None
            if field and found and not columns.is_column_word(ticker):
                positions.setdefault(found, {"date": _date_left_of(at, dates)}).setdefault(field, at)
                break
    return positions if dates else {}


def _tickers_above(sheet: Sheet, fields: Mapping[str, list[int]]) -> Positions:
    """Bloomberg and Refinitiv put each ticker over the first of its columns."""
    dates = date_positions(sheet.header)
    repeated = any(at[1:] for at in fields.values())
    for row in reversed(sheet.grid.above[-3:]):
        named = {at: ticker for at, cell in enumerate(row) if (ticker := ticker_in_header(cell.strip()))}
        is_vendors = all(re.search(r"(?i) (equity|index)$", row[at].strip()) for at in named)
        if named and ((len({*named.values()}) > 1 and repeated) or is_vendors):
            positions: Positions = {}
            for field, at in ((field, at) for field, places in fields.items() for at in places):
                ticker = named[max((start for start in named if start <= at), default=min(named))]
                if positions.setdefault(ticker, {"date": _date_left_of(at, dates)}).setdefault(field, at) != at:
                    raise sheet.error("the row of tickers has a blank, or names a ticker twice")
            return positions
    return {}


def _under_yfinance_header(sheet: Sheet) -> list[Block]:
    field_at = {
        at: name for name, places in field_positions(Header(["", *sheet.header.cells[1:]])).items() for at in places
    }
    rows = sheet.rows({str(at): at for at in (0, *field_at)})
    above = sheet.grid.above[-1] if sheet.grid.above else []
    if len(above) > max(field_at) and label(above[0]) == "ticker":
        tickers = {at: above[at] for at in field_at}
    elif len(rows) and label(rows.cells("0")[0].as_py()) in ("ticker", ""):
        tickers, rows = {at: rows.cells(str(at))[0].as_py() for at in field_at}, rows.after(1)
    else:
        return []
    if len(rows) and label(rows.cells("0")[0].as_py()) in ("date", "datetime"):
        rows = rows.after(1)
    if not all(tickers.values()) or len({(tickers[at], name) for at, name in field_at.items()}) < len(field_at):
        raise sheet.error("the row of tickers has a blank, or names a ticker twice")
    positions: Positions = {}
    for at, name in field_at.items():
        positions.setdefault(without_us_ending(canonical(tickers[at])), {"date": 0})[name] = at
    sheet.origin.take_as("yfinance's stacked header")
    return [Block(_view(rows, own, ""), ticker, is_yfinance=True) for ticker, own in positions.items()]


def _date_left_of(at: int, dates: list[int]) -> int:
    return max((date for date in dates if date < at), default=dates[0] if dates else 0)


def _blocks(sheet: Sheet, positions: Positions, title: str = "") -> list[Block]:
    rows = sheet.rows({str(at): at for own in positions.values() for at in own.values()})
    others = {cell for cell in sheet.grid.header if any(map(columns.is_unneeded, re.split(r"[._ ]", cell)[-1:]))}
    _report_unread(sheet, {*rows.headers.values(), *others})
    return [Block(_view(rows, own, title), ticker) for ticker, own in positions.items()]


def _view(rows: Rows, positions: Mapping[str, int], title: str) -> Rows:
    """One ticker's columns, without the rows that are blank in all of them."""
    headers = {name: rows.headers[str(at)] for name, at in positions.items()}
    for name, header in headers.items():
        # The title may give a unit, and keeps the B of BRK.B from passing for billions.
        if title and name != "date" and "(" not in header:
            headers[name] = f"{header}: {title}" + ("" if name_and_unit(title)[1] else " table")
    view = rows.view({name: str(at) for name, at in positions.items()}, headers)
    undated = pc.equal(view.cells("date"), "").to_numpy(zero_copy_only=False)
    for name in positions if undated.any() else ():
        undated &= pc.equal(view.cells(name), "").to_numpy(zero_copy_only=False)
    return view.where(~undated)
