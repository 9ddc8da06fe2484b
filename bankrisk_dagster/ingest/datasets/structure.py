"""Who owns and who became whom: the FDIC's holders and history, and NIC's relationships and transformations."""

from typing import Any

import pandas as pd

from bankrisk_dagster.ingest.formats.bankfind_reply import reply_as_sheet
from bankrisk_dagster.ingest.formats.origin import Origin
from bankrisk_dagster.ingest.formats.sheets import Header, Layout, Sheet, Tables

_BANK = "fed_rssd rssdid idrssd"
_HOLDER = "rssdhcr holder_rssd_id"
_PARENT, _OFFSPRING = "id_rssd_parent", "id_rssd_offspring"
_PREDECESSOR, _SUCCESSOR = "id_rssd_predecessor", "id_rssd_successor"
_NIC_ATTRIBUTES = ("id_rssd", "nm_lgl")
_HISTORY = ("changecode", "effdate")
# The FDIC records a deal twice: under a code of the 200s for the bank that ends, and under one of these for its buyer.
_ENDINGS, _PURCHASES = range(200, 300), (810, 811, 812)
_CONTROLS, _INDIRECT = 1, 2
_US_ORDER = "month_first"


def _is_header(header: Header) -> bool:
    layouts = [(_BANK, _HOLDER), (_PARENT, _OFFSPRING), (_PREDECESSOR, _SUCCESSOR), _HISTORY, _NIC_ATTRIBUTES]
    return any(header.has(*columns) for columns in layouts)


def _parse(sheet: Sheet) -> Tables:
    if sheet.header.has(_PARENT, _OFFSPRING):
        return {"ownership": _ownership(sheet)}
    if sheet.header.has(_PREDECESSOR, _SUCCESSOR):
        return {"transformations": _transformations(sheet)}
    if sheet.header.has(_BANK, _HOLDER):
        return {"holder_maps": _holders(sheet), "fdic_institutions": _institutions(sheet)}
    if sheet.header.has(*_HISTORY):
        return {"fdic_mergers": _fdic_mergers(sheet)}
    sheet.origin.note("info", "not read: no measure needs NIC's attributes")
    return {}


def _parse_reply(reply: Any, origin: Origin) -> Tables:
    if not (sheet := reply_as_sheet(reply, origin, may_be_empty=("OUT_CERT", "ACQ_CERT"))):
        return {}
    if not _is_header(sheet.header):
        raise origin.error("is a reply of BankFind with neither CHANGECODE and EFFDATE nor FED_RSSD and RSSDHCR")
    return _parse(sheet)


STRUCTURE = Layout(
    "the FDIC's FED_RSSD and RSSDHCR, or its CHANGECODE and EFFDATE, or NIC's ID_RSSD_PARENT and ID_RSSD_OFFSPRING, "
    "or its ID_RSSD_PREDECESSOR and ID_RSSD_SUCCESSOR",
    _is_header,
    _parse,
    parse_json=_parse_reply,
)


def _as_of(sheet: Sheet) -> str:
    """The list of institutions gives today's facts beside the date of each bank's last report."""
    return "as_of rundate repdte" if sheet.header.has("active") else "as_of repdte rundate"


def _institutions(sheet: Sheet) -> pd.DataFrame:
    """Names and places, also of banks that have ended."""
    texts = {"name": "name", "city": "city", "state": "stalp"}
    ids = {"fdic_cert": "cert fdic_cert", "rssd_id": _BANK, "successor_fdic_cert": "newcert"}
    rows = sheet.rows({"as_of": _as_of(sheet), "end": "endefymd", "active": "active", **texts, **ids})
    rows = rows.where(rows.ids("fdic_cert").notna())
    ended = rows.where(rows.numbers("active") == 0).dates("end", required=False, usual=_US_ORDER)
    banks = pd.DataFrame({name: rows.ids(name) for name in ids} | {name: rows.text(name) for name in texts})
    return banks.assign(as_of=rows.dates("as_of", required=False, usual=_US_ORDER), end_date=ended)


def _holders(sheet: Sheet) -> pd.DataFrame:
    as_of = _as_of(sheet)
    sheet.require(as_of)
    rows = sheet.rows(
        {
            "bank": _BANK,
            "as_of": as_of,
            "cert": "cert fdic_cert",
            "holder": _HOLDER,
            "name": "namehcr holder_name",
            "active": "active",
        }
    )
    rows = rows.where((rows.numbers("active") != 0) & rows.ids("bank").notna())
    holders = rows.ids("holder")
    return pd.DataFrame(
        {
            "rssd_id": rows.ids("bank"),
            "as_of": rows.dates("as_of", usual=_US_ORDER),
            "fdic_cert": rows.ids("cert"),
            "holder_rssd_id": holders,
            "holder_name": rows.text("name").where(holders.notna()),
        }
    )


def _ownership(sheet: Sheet) -> pd.DataFrame:
    columns = {"start": "dt_start d_dt_start", "end": "dt_end d_dt_end", "control": "ctrl_ind"}
    sheet.require(*columns.values())
    rows = sheet.rows({"child": _OFFSPRING, "parent": _PARENT, "level": "reln_lvl", "share": "pct_equity", **columns})
    rows = rows.where((rows.numbers("control") == _CONTROLS) & (rows.numbers("level") != _INDIRECT))
    links = pd.DataFrame(
        {
            "rssd_id": rows.ids("child", required=True),
            "parent_rssd_id": rows.ids("parent", required=True),
            "start_date": rows.dates("start", required=False, usual=_US_ORDER),
            "end_date": rows.dates("end", required=False, usual=_US_ORDER),
            # NIC writes 0 where control rests on something else or the share is not known.
            "equity_share": rows.fractions("share", usual="percent").where(lambda share: share > 0),
        }
    )
    if undated := int(links["start_date"].isna().sum()):
        sheet.origin.note("warning", f"{undated:,} links were left out: they have no start date")
    return links.dropna(subset="start_date")


def _transformations(sheet: Sheet) -> pd.DataFrame:
    columns = {"date": "dt_trans d_dt_trans", "code": "trnsfm_cd"}
    sheet.require(*columns.values())
    rows = sheet.rows({"predecessor": _PREDECESSOR, "successor": _SUCCESSOR, **columns})
    return pd.DataFrame(
        {
            "predecessor_rssd_id": rows.ids("predecessor", required=True),
            "successor_rssd_id": rows.ids("successor", required=True),
            "date": rows.dates("date", usual=_US_ORDER),
            "transformation_code": rows.ids("code"),
        }
    )


def _fdic_mergers(sheet: Sheet) -> pd.DataFrame:
    columns = {"code": "changecode", "date": "effdate", "target": "out_cert", "buyer": "acq_cert sur_cert"}
    sheet.require(*columns.values())
    rows = sheet.rows({**columns, "target_name": "out_instname", "buyer_name": "acq_instname sur_instname"})
    rows = rows.where(rows.ids("code", required=True).isin([*_ENDINGS, *_PURCHASES]))
    # A bank that is wound up has no buyer, and one that only changes its charter keeps its certificate.
    rows = rows.where((rows.ids("target") != rows.ids("buyer")).fillna(False))
    deals = pd.DataFrame(
        {
            "target_fdic_cert": rows.ids("target"),
            "buyer_fdic_cert": rows.ids("buyer"),
            "date": rows.dates("date", usual=_US_ORDER),
            "change_code": rows.ids("code"),
            "target_name": rows.text("target_name"),
            "buyer_name": rows.text("buyer_name"),
        }
    )
    return deals.sort_values(["change_code", "date"]).drop_duplicates(["target_fdic_cert", "buyer_fdic_cert"])
