"""The user's own lists of banks, and the limits that apply to them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bankrisk_dagster.ingest.formats.origin import Origin
from bankrisk_dagster.ingest.formats.rows import Rows
from bankrisk_dagster.ingest.formats.sheets import Header, Layout, Sheet, Tables

# A row with several of these goes by the first that is filled.
_WAYS = {
    "rssd_id": "rssd_id rssd idrssd id_rssd fed_rssd",
    "cert": "fdic_cert cert certificate",
    "ticker": "ticker symbol",
    "name": "bank name bank_name institution counterparty peer",
}
_BOUNDS = {"minimum": "min minimum at_least floor", "maximum": "max maximum at_most ceiling"}
_FIGURE = "figure ratio measure"


def _is_header(header: Header) -> bool:
    return header.has(_FIGURE) or any(map(header.has, _WAYS.values()))


def _parse(sheet: Sheet) -> Tables:
    if sheet.header.has(_FIGURE):
        return {"limits": _limits(sheet)}
    rows = sheet.rows(_WAYS | {"city": "city", "state": "state"})
    text = {name: rows.text(name) for name in (*_WAYS, "city", "state")}
    ids = {name: text[name].str.removesuffix(".0") for name in ("rssd_id", "cert")}
    place = (text["city"].fillna("") + " " + text["state"].fillna("")).str.strip()
    name = text["name"].where(place == "", text["name"] + ", " + place)
    entries = ids["rssd_id"].fillna("CERT-" + ids["cert"].str.removeprefix("CERT-")).fillna(text["ticker"]).fillna(name)
    return _entries(entries.dropna(), sheet.origin)


def _parse_lines(lines: Sequence[str], origin: Origin) -> Tables:
    entries = pd.Series([line.strip().strip(',;"') for line in lines], np.arange(len(lines)) + 1, dtype="str")
    return _entries(entries[(entries != "") & ~entries.str.startswith("#")], origin)


def _entries(entries: pd.Series, origin: Origin) -> Tables:
    name, entries = origin.stems[-1].lower(), entries[~entries.str.fullmatch("(grand )?totals?:?", case=False)]
    return {"list_entries": pd.DataFrame({"list": name, "line": entries.index.to_numpy(), "entry": entries.to_numpy()})}


def _limits(sheet: Sheet) -> pd.DataFrame:
    sheet.require(" ".join(_BOUNDS.values()))
    rows = sheet.rows({"figure": _FIGURE, "list": "list", **_BOUNDS}, report_others=True)
    limits = pd.DataFrame({"list": rows.text("list").str.lower(), "figure": rows.keywords("figure", required=True)})
    bounds = [limits.assign(line=rows.lines, side=side, **_bounds(rows, side)) for side in _BOUNDS]
    return pd.concat(bounds).dropna(subset="bound")


def _bounds(rows: Rows, side: str) -> dict[str, np.ndarray]:
    values, junk, percent = (part[0] for part in rows.parse_numbers([side]))
    rows.refuse(junk, side, "is not a number")
    return {"bound": np.where(percent, values / 100, values), "is_percent": percent}


LISTS = Layout(
    "a column bank, ticker, rssd_id or cert, or the columns figure and min or max",
    _is_header,
    _parse,
    parse_lines=_parse_lines,
)
