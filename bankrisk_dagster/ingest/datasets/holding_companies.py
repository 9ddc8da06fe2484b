"""Who each holder in a Y-9 bulk file is. The June and December files also list the small ones that file no Y-9C."""

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from bankrisk_dagster.ingest.formats.dates import readings
from bankrisk_dagster.ingest.formats.rows import BLANK, Rows

IDENTITY_COLUMNS = {"tax_id": "rssd6191", "state": "rssd9200"}
IDENTITIES = "identities"


def identities(rows: Rows, total_assets: str) -> pa.Table:
    """A row that cannot be read is left out. No figure rests on it, so it must not stop a run."""
    ids, tax_ids = rows.parse_ids("rssd_id")[0], rows.parse_ids("tax_id")[0]
    spelled = rows.cells("date").dictionary_encode()
    days = pa.array([readings(text).month_first for text in spelled.dictionary.to_pylist()], pa.date32())
    states = rows.text_cells("state")
    table = pa.table(
        {
            "rssd_id": ids,
            "name": rows.text_cells("name"),
            "tax_id": pa.array(tax_ids, mask=tax_ids == 0),
            "state": pc.if_else(pc.match_substring_regex(states, "^[A-Z]{2}$"), states, None),
            "city": rows.text_cells("city"),
            "last_seen": days.take(spelled.indices).cast(pa.timestamp("s")),
            "files_y9c": rows.parse_numbers([total_assets], BLANK).values[0] > 0,
        }
    )
    return table.filter(pc.and_(ids > 0, table["last_seen"].is_valid()))


def latest_identities(rows: pd.DataFrame) -> pd.DataFrame:
    """Each holder's newest row."""
    return rows if rows.empty else rows.sort_values("last_seen", kind="stable").drop_duplicates("rssd_id", keep="last")
