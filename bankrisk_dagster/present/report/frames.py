"""The tables that the page draws from, cut from the published database and packed small."""

import base64
import gzip
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from bankrisk_dagster.engine.results import Results
from bankrisk_dagster.present.report.bank_figures import Measure

Frame = dict[str, list[Any]]

_QUERIES = Path(__file__).with_name("queries")
_DIGITS = 6
# The sliders recompute SRISK from these, and must arrive at the stored figure.
_UNROUNDED = {"market": {"debt", "market_cap", "k", "lrmes", "beta"}}
_PERCENTILES = (10, 25, 50, 75, 90)


def load_frames(results: Results, measures: Sequence[Measure], scorecard: Mapping[str, Any]) -> dict[str, Frame]:
    """One frame for each query in `queries/frames/`, and `peers`, which follow the scorecard's settings."""
    results.connection.execute("SET VARIABLE size_breaks = ?::DOUBLE[]", [scorecard["size_breaks"]])
    results.connection.execute((_QUERIES / "prepare.sql").read_text("utf-8"))
    queries = {path.stem: path.read_text("utf-8") for path in sorted((_QUERIES / "frames").glob("*.sql"))}
    peers = [_peers_query(measure, scorecard["min_peers"]) for measure in measures]
    queries["peers"] = " UNION ALL ".join(peers) + " ORDER BY ALL"
    return {name: _frame(results, sql, _UNROUNDED.get(name, set())) for name, sql in queries.items()}


def packed(data: Mapping[str, Any]) -> str:
    """Gzipped JSON in base 64, in which no text from an input file can be taken for markup."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode(), compresslevel=5, mtime=0)).decode()


def _peers_query(measure: Measure, fewest: int) -> str:
    basis = "''" if measure.frame == "market" else "basis"
    percentiles = ", ".join(f"quantile_cont({measure.name}, {share / 100}) AS p{share}" for share in _PERCENTILES)
    return f"""
        SELECT '{measure.name}' AS measure, {basis} AS basis, peer_group, date, count(*) AS peers, {percentiles}
        FROM all_{measure.frame} WHERE {measure.name} IS NOT NULL
        GROUP BY ALL HAVING count(*) >= {fewest:d}"""


def _frame(results: Results, sql: str, unrounded: set[str]) -> Frame:
    table = results.connection.sql(sql).to_arrow_table()
    return {name: _values(table[name], name not in unrounded) for name in table.column_names}


def _values(column: pa.ChunkedArray, rounded: bool) -> list[Any]:
    if pa.types.is_floating(column.type):
        numbers = column.to_numpy()
        if rounded:
            with np.errstate(divide="ignore"):
                scale = 10.0 ** np.clip(_DIGITS - 1 - np.floor(np.log10(np.abs(numbers))), 0, 12)
            numbers = np.round(numbers * scale) / scale
        return np.where(np.isfinite(numbers), numbers.astype(object), np.array(None)).tolist()
    values: list[Any] = (column.cast(pa.string()) if pa.types.is_date(column.type) else column).to_pylist()
    return values
