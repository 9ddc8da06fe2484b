"""Turns filings that give an item a line into wide sheets: long tables, CDR's SDF and XBRL, and NIC's export."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from bankrisk_dagster.ingest.datasets.filing_dates import date_columns, submission_times
from bankrisk_dagster.ingest.datasets.filing_headers import DATE, DETAILS, FORM_CODES, ID, codes_in
from bankrisk_dagster.ingest.datasets.item_map import mapped_codes
from bankrisk_dagster.ingest.formats.grid import Cells, text_table
from bankrisk_dagster.ingest.formats.labels import label, name_and_unit
from bankrisk_dagster.ingest.formats.origin import Origin
from bankrisk_dagster.ingest.formats.rows import BLANK, Rows
from bankrisk_dagster.ingest.formats.sheets import Header, Sheet, sheet_of
from bankrisk_dagster.ingest.formats.xbrl import Fact, xbrl_facts

_ITEM = "mdrm mdrm_code mdrm_id mdrm_item item_code item_name item code variable concept series field key"
# ffiec-data-connect has a column for each type of value.
_VALUES = ("value amount val", "int_data", "float_data", "bool_data", "str_data")
_FLAGS = {"true": "1", "false": "0"}
_DOLLARS_IN_A_THOUSAND = 1000


def is_long(header: Header) -> bool:
    has_values = any(map(header.has, _VALUES))
    return has_values and header.has(_ITEM) and not any(codes_in(header, form) for form in FORM_CODES)


def is_sdf(header: Header) -> bool:
    """Its captions hold semicolons, which are also its delimiter."""
    return header.has("mdrm", "short_definition")


def _wanted() -> dict[str, str]:
    """The items that are loaded, by their labels."""
    return {label(name): name for name in " ".join([ID, DATE, *DETAILS.values(), *mapped_codes()]).split()}


def as_wide(sheet: Sheet) -> Sheet:
    """A row for each filer and date. An item that only other filers have is a blank, as in a bulk file."""
    keys: dict[str, str | int] = {"rssd_id": ID, **date_columns(sheet)} if sheet.header.has(ID) else {}
    details = {name: spellings for name, spellings in DETAILS.items() if keys}
    rows = sheet.rows({"item": _ITEM, **{name.split()[0]: name for name in _VALUES}, **keys, **details})
    items, wanted = rows.cells("item").dictionary_encode(), _wanted()
    names = np.array([wanted.get(label(item.rpartition(":")[2]), "") for item in items.dictionary.to_pylist()], object)
    item = names[items.indices.to_numpy()]
    rows, item = rows.where(item != ""), item[item != ""]
    sheet.origin.take_as("an item a line")
    own = [name for name in (*keys, *details) if name in rows]
    filing_key = _filing_key(rows, [name for name in keys if name != "rssd_id"])
    lines = pd.DataFrame({name: rows.text(name).to_numpy() for name in filing_key}, range(len(rows)))
    lines["filing"] = lines.groupby(filing_key, dropna=False, sort=False).ngroup() if filing_key else 0
    values = _values(rows)
    lines = _latest_lines(
        lines.assign(item=item, value=values.to_pandas(), time=submission_times(rows).to_numpy()), rows
    )
    at = lines.assign(at=lines.index).pivot(index="filing", columns="item", values="at")
    last = lines.index.to_series().groupby(lines["filing"]).last().to_numpy(np.int64)
    unit = name_and_unit(rows.headers.get("value", ""))[1]
    columns = {rows.headers[name]: rows.cells(name).take(last) for name in own}
    for name in (name for name in at.columns if not Header(list(columns)).has(name)):
        cells = values.take(pa.array(at[name], pa.int64(), from_pandas=True)).fill_null("")
        columns[f"{name} ({unit})" if unit and name in mapped_codes() else name] = cells
    if not Header(list(columns)).has(ID):
        raise sheet.error("has an item a line, but no column and no line for the RSSD id (ID_RSSD)")
    table, numbers = pa.table(columns), rows.lines.to_numpy()[last]

    def load(positions: list[int]) -> Cells:
        return table.select(positions), numbers

    return Sheet(replace(sheet.grid, header=table.column_names, load=load))


def _filing_key(rows: Rows, dates: list[str]) -> list[str]:
    """The columns that tell filings apart. Another date, such as that of the download, may differ within one."""
    known = [name for name in dates if label(rows.headers[name]) in map(label, [*DATE.split(), "year"])]
    return ["rssd_id", *(known or dates)] if "rssd_id" in rows else []


def _values(rows: Rows) -> pa.Array:
    columns = [rows.cells(name.split()[0]) for name in _VALUES if name.split()[0] in rows]
    filled = [pc.if_else(pc.is_in(pc.utf8_lower(cells), pa.array(BLANK)), None, cells) for cells in columns]
    values = pc.coalesce(*filled, "")
    for word, digit in _FLAGS.items():
        values = pc.if_else(pc.equal(pc.utf8_lower(values), word), digit, values)
    return values


def _latest_lines(lines: pd.DataFrame, rows: Rows) -> pd.DataFrame:
    """One line for each filing and item, oldest first. Only a later submission may give an item another value."""
    lines = lines.sort_values("time", kind="stable", na_position="first")
    distinct = lines[lines["value"] != ""].drop_duplicates(["filing", "item", "time", "value"])
    # NIC's export gives the date twice, in two spellings.
    clashes = distinct[distinct.duplicated(["filing", "item", "time"]) & (distinct["item"] != "report_date")]
    for at, item in clashes["item"].items():
        raise rows.origin.error(f"{item} is given twice with different values", rows.lines[at])
    is_given = lines["value"] != ""
    ranked = lines.assign(is_given=is_given).sort_values(["time", "is_given"], kind="stable", na_position="first")
    return ranked.drop_duplicates(["filing", "item"], keep="last")


def xbrl_as_wide(data: bytes, origin: Origin) -> Sheet | None:
    """One filer's report as CDR serves it. None if the document has no item that is loaded."""
    try:
        facts = xbrl_facts(data, {*mapped_codes(), "RSSD9017", "RSSD9050"}) if b"xbrl.org" in data else []
    except ValueError as error:
        raise origin.error(f"is not a readable XBRL filing ({error}); download it again") from None
    if not facts:
        return None
    if len({fact.entity for fact in facts}) > 1:
        raise origin.error("is XBRL of several filers; save each one's report as a file of its own")
    # A report repeats a few figures of the year before.
    day, cells = max(fact.day for fact in facts), dict[str, str]()
    for fact in (fact for fact in facts if fact.day == day):
        name = f"{fact.tag} (thousands)" if fact.unit == "USD" else fact.tag
        if cells.setdefault(name, _as_filed(fact)) != _as_filed(fact):
            raise origin.error(f"{fact.tag} is given twice with different values")
    cells |= {"IDRSSD": facts[0].entity, "RSSD9999": day.isoformat()}
    origin.take_as("XBRL in dollars")
    return sheet_of(text_table([list(cells.values())], len(cells)).rename_columns(list(cells)), np.array([1]), origin)


def _as_filed(fact: Fact) -> str:
    if isinstance(fact.value, str):
        return _FLAGS.get(fact.value.lower(), fact.value)
    return repr(fact.value / _DOLLARS_IN_A_THOUSAND if fact.unit == "USD" else fact.value)
