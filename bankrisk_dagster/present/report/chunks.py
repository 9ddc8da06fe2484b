"""Writes the chunks whose sources have changed, and says which matter most to a page that is passed on alone."""

import re
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from functools import cache
from pathlib import Path

from bankrisk_dagster.engine.fingerprints import code_digest, digest, file_digest
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.present.report.frames import FrameSource, chunk_column
from bankrisk_dagster.present.report.packing import Frames, packed
from bankrisk_dagster.present.report.side_files import SideFiles

_ROWS_AT_ONCE = 100_000
# The last well-covered quarter of each basis, and the last with whole filings rather than the FDIC's totals.
_NEWEST = """
    SELECT DISTINCT unnest([max(date), max(date) FILTER (has_filings)]) AS date
    FROM quarters WHERE NOT is_thin GROUP BY basis"""


def write_chunks(source: FrameSource, files: SideFiles) -> list[str]:
    """Returns the names of all chunks, the most wanted first."""
    versions = _Versions(source)
    market = packed(source.whole("market"))
    if not files.claim("market", digest(market)):
        files.write("market", market)
    if not files.claim("peers", versions.of("peers", versions.rows("0"))):
        files.write("peers", packed(source.whole("peers")))
    for kind in (kind for kind in source.queries if kind not in ("market", "peers")):
        _write_kind(source, files, versions, kind)
    return _most_wanted_first(source, files.addresses)


class _Versions:
    """Digests of all that a chunk is made from: the code, its rows, and its quarters of each table that it reads."""

    def __init__(self, source: FrameSource) -> None:
        self._source = source
        self._code = code_digest(__name__), file_digest(Path(__file__).with_name("rows.sql"))
        self._by_quarter, self.rows = cache(self._hash_table), cache(self._hash_rows)
        self._tables = {kind: self._tables_in(queries.values()) for kind, queries in source.queries.items()}

    def of(self, kind: str, rows: object, quarters: Iterable[date] | None = None) -> str:
        tables = [self._by_quarter(table) for table in self._tables[kind]]
        read = [
            sorted(own.values()) if quarters is None else [own.get(day) for day in [*quarters, None]] for own in tables
        ]
        return digest(self._code, self._source.queries[kind], rows, read)

    def _hash_rows(self, chunk: str) -> dict[int, tuple[int, int, list[date]]]:
        """For each chunk, the count, the hash and the quarters of its rows."""
        sql = f"""
            SELECT {chunk}::INTEGER, count(*), sum(hash(basis, bank, date, peer_group)), list_sort(list(DISTINCT date))
            FROM filings_rows GROUP BY 1 ORDER BY 1"""
        return {number: tuple(rest) for number, *rest in self._source.connection.execute(sql).fetchall()}

    def _hash_table(self, table: str) -> dict[date | None, int]:
        quarter = "report_date" if "report_date" in catalog.tables()[table].key else "NULL::DATE"
        return dict(
            self._source.connection.execute(
                f"SELECT {quarter}, sum(hash(own)) FROM {table} AS own GROUP BY 1"
            ).fetchall()
        )

    @staticmethod
    def _tables_in(queries: Iterable[str]) -> list[str]:
        named = set(re.findall(r"(?:FROM|JOIN) (\w+)", " ".join(queries)))
        return sorted(named & set(catalog.tables()))


def _write_kind(source: FrameSource, files: SideFiles, versions: _Versions, kind: str) -> None:
    column, batches, rows = chunk_column(kind), [list[int]()], 0
    for number, (count, own, quarters) in versions.rows(column).items():
        if not files.claim(f"{kind}-{number}", versions.of(kind, own, quarters)):
            if rows >= _ROWS_AT_ONCE:
                batches, rows = [*batches, []], 0
            batches[-1].append(number)
            rows += count
    # One batch is packed and written while the next is read.
    with ThreadPoolExecutor(1) as pool:
        writing = pool.submit(_write, files, [])
        for batch in filter(None, batches):
            chunks = list(source.chunks(kind, f"{column} IN {tuple(batch)}"))
            writing.result()
            writing = pool.submit(_write, files, chunks)
        writing.result()


def _write(files: SideFiles, chunks: Iterable[tuple[str, Frames]]) -> None:
    for name, frames in chunks:
        files.write(name, packed(frames))


def _most_wanted_first(source: FrameSource, chunks: Iterable[str]) -> list[str]:
    """The newest quarters, those of a year before, the histories of the banks that come first, and the rest."""

    def chunks_of(day: str) -> list[int]:
        sql = f"SELECT quarter_chunk FROM quarter_chunks, ({_NEWEST}) WHERE report_date = {day} ORDER BY 1 DESC"
        return [number for (number,) in source.connection.execute(sql).fetchall()]

    by_quarter = [kind for kind in source.queries if kind not in ("market", "peers", "history")]
    newest = [f"{kind}-{number}" for kind in by_quarter for number in chunks_of("date")]
    year_ago = [f"quarter-{number}" for number in chunks_of("last_day(date - INTERVAL 1 YEAR)")]
    histories = [name for name in chunks if name.startswith("history-")]
    return list(dict.fromkeys(["market", "peers", *newest, *year_ago, *histories, *reversed(list(chunks))]))
