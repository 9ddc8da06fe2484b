"""The tables that the page draws from, cut from the published database.

The core is small, and is unpacked at once. The rest comes in chunks, which a view loads when it needs them.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa

from bankrisk_dagster.discovery import measure_files
from bankrisk_dagster.engine.publish.results import Results
from bankrisk_dagster.present.report.bank_figures import BankFigure
from bankrisk_dagster.present.report.packing import Frames
from bankrisk_dagster.present.report.percentiles import peers_query, spreads_query
from bankrisk_dagster.present.report.wide_tables import WideTable

_CHUNK_ROWS = 4000
_SHARED = {
    "banks": """
        SELECT bank, kind, rssd_id, fdic_cert, main_fdic_cert, ticker AS stock, name, city, state, holder,
            total_assets AS size, last_report_date, fate, fate_date, successor_name, history_chunk
        FROM all_banks ORDER BY history_chunk, size DESC NULLS LAST, bank""",
    "stocks": "SELECT ticker, bank, name, sector FROM stocks ORDER BY ticker",
    "earlier_certificates": """
        SELECT old.fdic_cert, arg_max(bank, (last_report_date, bank)) AS bank
        FROM insured_banks AS old JOIN all_banks USING (rssd_id)
        WHERE old.fdic_cert NOT IN (SELECT fdic_cert FROM all_banks WHERE fdic_cert IS NOT NULL)
        GROUP BY ALL ORDER BY ALL""",
    "holder_history": "SELECT * EXCLUDE (fdic_cert) FROM holder_history ORDER BY bank, first_date",
    "lists": "SELECT list, bank, problem FROM list_members ORDER BY list, line",
    "quarters": "FROM quarters ORDER BY date DESC, basis",
}


class FrameSource:
    """Peer groups follow the scorecard's settings, so that both agree on who a bank's peers are."""

    def __init__(self, results: Results, figures: Sequence[BankFigure]) -> None:
        self.connection, scorecard = results.connection, results.settings["scorecard"]
        self.connection.execute("SET VARIABLE size_breaks = ?::DOUBLE[]", [scorecard["size_breaks"]])
        self.connection.execute("SET VARIABLE chunk_rows = ?", [_CHUNK_ROWS])
        featured = [f"({path.read_text('utf-8')}\n)" for path in measure_files("report/featured_banks.sql")]
        self.connection.execute(f"CREATE TEMP TABLE featured_banks AS {' UNION '.join(featured)}")
        for name in ("banks.sql", "rows.sql"):
            self.connection.execute(Path(__file__).with_name(name).read_text("utf-8"))
        market, filings = (WideTable(self.connection, frame, figures) for frame in ("market", "filings"))
        self._choose("false")
        self.queries: dict[str, dict[str, str]] = defaultdict(dict)
        """For each kind of chunk, the query of each of its frames."""
        self.queries["market"] = {
            "market": f"{market.query('market_rows', True)} ORDER BY ticker, date",
            "peers": peers_query(market, "market_rows", scorecard["min_peers"]),
        }
        self.queries["peers"] = {
            "peers": peers_query(filings, "filings_rows", scorecard["min_peers"]),
            "spreads": spreads_query(filings),
        }
        # A holder's sums often repeat its bank's figures, and take no room if they lie next to them.
        for kind, order in (("history", "family, bank, basis, date"), ("quarter", "date, family, bank, basis")):
            wide = filings.query("chosen_rows", kind == "history", carried=("chunk", "family"))
            self.queries[kind]["filings"] = f"SELECT * EXCLUDE (family) FROM ({wide}) ORDER BY {order}"
        for path in measure_files("report/by_quarter/*.sql"):
            self.queries[path.parents[2].name][path.stem] = path.read_text("utf-8")

    def core(self) -> dict[str, pa.Table]:
        """The frames that every view shares, and one for each query in a measure's `report/` folder."""
        own = [path for path in measure_files("report/*.sql") if not path.stem.endswith(("_columns", "featured_banks"))]
        return self._frames(_SHARED | {path.stem: path.read_text("utf-8") for path in own})

    def whole(self, kind: str) -> dict[str, pa.Table]:
        """The chunk `market` or `peers`."""
        return self._frames(self.queries[kind])

    def chunks(self, kind: str, condition: str) -> Iterator[tuple[str, Frames]]:
        """The chunks of another kind, with those of `filings_rows` that meet the SQL `condition`."""
        self._choose(condition, chunk_column(kind))
        frames = {name: rows.sort_by("chunk") for name, rows in self._frames(self.queries[kind]).items()}
        for (number,) in self.connection.execute("SELECT DISTINCT chunk FROM chosen_rows").fetchall():
            yield f"{kind}-{number}", {name: _rows_of_chunk(rows, number) for name, rows in frames.items()}

    def _choose(self, condition: str, chunk: str = "0") -> None:
        self.connection.execute(f"""
            CREATE OR REPLACE TEMP TABLE chosen_rows AS SELECT *, {chunk} AS chunk FROM filings_rows WHERE {condition};
            CREATE OR REPLACE TEMP TABLE chosen_quarters AS SELECT DISTINCT report_date, chunk FROM chosen_rows""")

    def _frames(self, queries: Mapping[str, str]) -> dict[str, pa.Table]:
        return {name: self.connection.sql(sql).to_arrow_table() for name, sql in queries.items()}


def _rows_of_chunk(rows: pa.Table, number: int) -> pa.Table:
    start, end = np.searchsorted(rows["chunk"].to_numpy(), [number, number + 1])
    return rows[start:end].drop_columns("chunk")


def chunk_column(kind: str) -> str:
    """The column of `filings_rows` that numbers the chunks of a kind. Only histories are not cut by quarter."""
    return "history_chunk" if kind == "history" else "quarter_chunk"
