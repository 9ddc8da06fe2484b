"""The tables that the page draws from, cut from the published database and packed small."""

import base64
import gzip
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import orjson
import pyarrow as pa
from duckdb import DuckDBPyConnection

from bankrisk_dagster.discovery import measure_files
from bankrisk_dagster.engine.publish.results import Results
from bankrisk_dagster.engine.schema.display import display
from bankrisk_dagster.present.dates import is_thin
from bankrisk_dagster.present.report.bank_figures import BankFigure
from bankrisk_dagster.present.report.wide_tables import create_wide_table, every_value

Frame = dict[str, list[Any] | np.ndarray]

_SEARCH_PATH = "SET search_path = 'results.main,memory.main'"
_DIGITS = 6
_PERCENTILES = (10, 25, 50, 75, 90)


def load_frames(results: Results, figures: Sequence[BankFigure], scorecard: Mapping[str, Any]) -> dict[str, Frame]:
    """The frames that every view shares, and one for each query in a measure's `report/` folder.

    Peer groups follow the scorecard's settings, so that both agree on who a bank's peers are.
    """
    connection = results.connection
    connection.execute(_SEARCH_PATH)
    connection.execute("SET VARIABLE size_breaks = ?::DOUBLE[]", [scorecard["size_breaks"]])
    featured = [f"({path.read_text('utf-8')}\n)" for path in measure_files("report/featured_banks.sql")]
    connection.execute(f"CREATE TEMP TABLE featured_banks AS {' UNION '.join(featured)}")
    connection.execute(Path(__file__).with_name("banks_and_peers.sql").read_text("utf-8"))
    percentiles = _percentile_queries(results, figures, scorecard["min_peers"])
    # The other queries use little more than one core, so the percentiles are worked out beside them.
    with connection.cursor() as second, ThreadPoolExecutor(1) as pool:
        second.execute(_SEARCH_PATH)
        beside = pool.submit(_frames, second, percentiles)
        return _frames(connection, _row_queries(results, figures)) | beside.result()


def _row_queries(results: Results, figures: Sequence[BankFigure]) -> dict[str, str]:
    market, filings = (create_wide_table(results, frame, figures) for frame in ("market", "filings"))
    own = [path for path in measure_files("report/*.sql") if not path.stem.endswith(("_columns", "featured_banks"))]
    return {
        "banks": "FROM all_banks ORDER BY ticker IS NULL, size DESC NULLS LAST, id",
        "market": f"{market} ORDER BY ticker, date",
        "filings": f"SELECT * EXCLUDE (is_top_tier) FROM ({filings}) ORDER BY rssd_id, basis, date",
        **{path.stem: path.read_text("utf-8") for path in own},
    }


def _percentile_queries(results: Results, figures: Sequence[BankFigure], fewest_peers: int) -> dict[str, str]:
    values = list(zip(figures, every_value(results, figures), strict=True))
    peers = [_peers_query(figure, query, fewest_peers) for figure, query in values]
    spreads = [_spread_query(figure, query) for figure, query in values if figure.frame == "filings"]
    return {
        "peers": " UNION ALL ".join(peers) + " ORDER BY ALL",
        "spreads": " UNION ALL ".join(spreads) + " ORDER BY date, basis, measure",
    }


def packed(data: Mapping[str, Any]) -> str:
    """Gzipped JSON in base 64, in which no text from an input file can be taken for markup. NaN becomes null."""
    return packed_text(orjson.dumps(data, option=orjson.OPT_SERIALIZE_NUMPY))


def packed_text(text: bytes) -> str:
    return base64.b64encode(gzip.compress(text, 6, mtime=0)).decode()


def _peers_query(figure: BankFigure, values: str, fewest: int) -> str:
    basis = "''" if figure.frame == "market" else "basis"
    return f"""
        SELECT '{figure.name}' AS measure, {basis} AS basis, peer_group, date, count(*) AS peers,
            {_percentiles(_PERCENTILES)}
        FROM ({values})
        GROUP BY ALL HAVING count(*) >= {fewest:d}"""


def _spread_query(figure: BankFigure, values: str) -> str:
    """The quartiles over all holders, and over all groups of banks."""
    return f"""
        SELECT '{figure.name}' AS measure, basis, date, count(*) AS filers, {_percentiles((25, 50, 75))}
        FROM ({values}) WHERE is_top_tier AND basis <> 'call_bank' AND NOT {is_thin(figure.table, "basis", "date")}
        GROUP BY ALL"""


def _percentiles(shares: Sequence[int]) -> str:
    """Columns that all take from one sort."""
    every = f"quantile_cont(value, {[share / 100 for share in shares]})"
    return ", ".join(f"{every}[{place}] AS p{share}" for place, share in enumerate(shares, 1))


def _frames(connection: DuckDBPyConnection, queries: Mapping[str, str]) -> dict[str, Frame]:
    exact = set(display().unrounded)
    return {name: _frame(connection, sql, exact if name == "market" else set()) for name, sql in queries.items()}


def _frame(connection: DuckDBPyConnection, sql: str, unrounded: set[str]) -> Frame:
    table = connection.sql(sql).to_arrow_table()
    return {name: _values(table[name], name not in unrounded) for name in table.column_names}


def _values(column: pa.ChunkedArray, rounded: bool) -> list[Any] | np.ndarray:
    if pa.types.is_floating(column.type):
        numbers: np.ndarray = column.to_numpy()
        if rounded:
            with np.errstate(divide="ignore"):
                scale = 10.0 ** np.clip(_DIGITS - 1 - np.floor(np.log10(np.abs(numbers))), 0, 12)
            numbers = np.round(numbers * scale) / scale
        return numbers
    values: list[Any] = (column.cast(pa.string()) if pa.types.is_date(column.type) else column).to_pylist()
    return values
