"""A reply of the FDIC's BankFind service, read as the table that its rows make."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bankrisk_dagster.ingest.formats.grid import text_table
from bankrisk_dagster.ingest.formats.origin import Origin
from bankrisk_dagster.ingest.formats.sheets import Sheet, sheet_of


def reply_as_sheet(reply: Any, origin: Origin, may_be_empty: Sequence[str] = ()) -> Sheet | None:
    """None if it has no rows. BankFind leaves out an empty field, so those in `may_be_empty` always get a column."""
    try:
        entries = reply if isinstance(reply, list) else reply["data"]
        records = [{**entry.get("data", entry)} for entry in entries]
        total = 0 if isinstance(reply, list) else int((reply.get("meta") or {}).get("total") or 0)
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
        raise origin.error("is JSON, but not a reply of the FDIC's BankFind, with rows under data[].data") from None
    if total > len(records):
        origin.note("warning", f"holds {len(records):,} of the {total:,} rows that matched; save the other pages too")
    if not records:
        return None
    header = list(dict.fromkeys([*(field for record in records for field in record), *may_be_empty]))
    cells = [["" if record.get(field) is None else str(record[field]) for field in header] for record in records]
    return sheet_of(text_table(cells, len(header)).rename_columns(header), np.arange(len(cells)) + 1, origin)
