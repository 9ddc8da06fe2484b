"""Who each holder in a Y-9 bulk file is. The June and December files also list the small ones that file no Y-9C."""

import numpy as np
import pandas as pd
import pyarrow as pa

from bankrisk_dagster.ingest.formats.dates import readings
from bankrisk_dagster.ingest.formats.rows import BLANK, Rows

IDENTITY_COLUMNS = {"tax_id": "rssd6191", "state": "rssd9200"}
IDENTITIES = "identities"


def identities(rows: Rows, total_assets: str) -> pa.Table:
    """A row that cannot be read is left out. No figure rests on it, so it must not stop a run."""
    ids, tax_ids = rows.parse_ids("rssd_id")[0], rows.parse_ids("tax_id")[0]
    spelled = rows.text("date")
    days = spelled.map({text: readings(text).month_first for text in spelled.dropna().unique()})
    table = pd.DataFrame(
        {
            "rssd_id": ids,
            "name": rows.text("name"),
            "tax_id": pd.arrays.IntegerArray(tax_ids, tax_ids == 0),
            "state": rows.text("state").where(lambda state: state.str.fullmatch("[A-Z]{2}")),
            "last_seen": pd.to_datetime(days).astype("datetime64[s]"),
            "files_y9c": ~np.isnan(rows.parse_numbers([total_assets], BLANK).values[0]),
        },
        rows.lines,
    )
    return pa.Table.from_pandas(table[(ids > 0) & table["last_seen"].notna()], preserve_index=False, nthreads=1)


def latest_identities(rows: pd.DataFrame) -> pd.DataFrame:
    """Each holder's newest row."""
    return rows if rows.empty else rows.sort_values("last_seen", kind="stable").drop_duplicates("rssd_id", keep="last")
