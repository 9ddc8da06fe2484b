"""Zeros that stand for blanks, as a merge of Call Report schedules leaves them."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bankrisk_dagster.ingest.formats.origin import Issue

# Only a bank with foreign offices fills these. Each has a twin for domestic offices, which it cannot be below.
_DOMESTIC_TWIN = {"RCFD": "RCON", "RCFA": "RCOA"}


def without_filled_blanks(cells: pa.Table, quarter: str, issues: list[Issue]) -> pa.Table:
    """Leave out a bank's consolidated items if they are all zero, while the domestic twin of one of them is not."""
    codes, code = cells["code"].chunk(0).dictionary.to_pylist(), cells["code"].chunk(0).indices.to_numpy()
    ids, values = cells["rssd_id"].to_numpy(), np.nan_to_num(cells["value"].to_numpy())
    is_consolidated = np.array([name[:4] in _DOMESTIC_TWIN for name in codes], bool)[code]
    suspect = is_consolidated & ~np.isin(ids, ids[is_consolidated & (values != 0)])
    if not suspect.any():
        return cells
    place = {name: at for at, name in enumerate(codes)}
    twin = np.array([place.get(_DOMESTIC_TWIN.get(name[:4], "") + name[4:], -1) for name in codes])[code]
    slots = len(codes) + 1
    has_figure = np.isin(ids[suspect] * slots + twin[suspect], (ids * slots + code)[values != 0])
    is_filled = suspect & np.isin(ids, ids[suspect][has_figure])
    for source in pc.unique(cells["source_file"].filter(is_filled)).to_pylist():
        message = (
            f"repaired: {len(np.unique(ids[is_filled])):,} banks have zeros in RCFD and their figures in RCON, so "
            "those zeros are read as blanks. Other zeros may stand for blanks too; save the file with its blanks"
        )
        issues.append(Issue("warning", quarter, message, source))
    return cells.filter(~is_filled).combine_chunks()
