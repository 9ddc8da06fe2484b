"""One quarter's filings from all the files that have any: one row a filer, and one cell a filer and code."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from posixpath import dirname

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bankrisk_dagster.ingest.datasets.filing_headers import CDR_FILE, Y9C_TOTAL_ASSETS
from bankrisk_dagster.ingest.datasets.filings import FILER_DETAILS
from bankrisk_dagster.ingest.datasets.filled_blanks import without_filled_blanks
from bankrisk_dagster.ingest.formats.origin import Issue
from bankrisk_dagster.ingest.parse_cache import ParsedFile

_REPEATED = pa.dictionary(pa.int32(), pa.string())
_QUARTER = {"form": _REPEATED, "report_date": pa.date32(), "source_file": _REPEATED}
SCHEMAS = {
    "filers": pa.schema({**_QUARTER, "rssd_id": pa.int64(), **FILER_DETAILS}),
    "filing_cells": pa.schema({**_QUARTER, "rssd_id": pa.int64(), "code": _REPEATED, "value": pa.float64()}),
    "filing_sheets": pa.schema({**_QUARTER, "rssd_id": pa.int64()}),
    "filing_columns": pa.schema({**_QUARTER, "code": pa.string()}),
}


def quarters_in(files: Sequence[ParsedFile]) -> dict[str, list[ParsedFile]]:
    """The files that have filings for each quarter."""
    quarters = sorted({name.partition("/")[2] for file in files for name in file.names if "/" in name})
    return {quarter: [file for file in files if f"filers/{quarter}" in file.names] for quarter in quarters}


def merged_quarter(form: str, quarter: str, files: Sequence[ParsedFile], issues: list[Issue]) -> dict[str, pa.Table]:
    """One quarter's rows for the tables of `SCHEMAS`; nothing if it has no usable filing."""
    filers, cells, columns = (_gather(files, f"{name}/{quarter}") for name in ("filers", "cells", "columns"))
    if cells is not None and form == "y9c":
        filing = cells["rssd_id"].filter(pc.equal(cells["code"], Y9C_TOTAL_ASSETS))
        cells = cells.filter(pc.is_in(cells["rssd_id"], filing))
    if cells is not None and form == "call":
        cells = without_filled_blanks(cells, quarter, issues)
    if filers is None or columns is None or cells is None or not len(cells):
        lacks = f"total assets ({Y9C_TOTAL_ASSETS})" if form == "y9c" else "any item in the item map"
        issues.append(Issue("warning", quarter, f"left out: no file for this quarter gives {lacks}", f"{form}/"))
        return {}
    tables = _merge(filers, cells, quarter, issues) | {"filing_columns": columns}
    return {name: _labelled(table, form, quarter, SCHEMAS[name]) for name, table in tables.items()}


def _gather(files: Sequence[ParsedFile], name: str) -> pa.Table | None:
    tables = [file.table(name) for file in files if name in file.names]
    return pa.concat_tables(tables).unify_dictionaries().combine_chunks() if tables else None


def _labelled(table: pa.Table, form: str, quarter: str, schema: pa.Schema) -> pa.Table:
    forms = _named(np.zeros(len(table)), [form])
    days = pa.repeat(date.fromisoformat(quarter), len(table))
    return table.append_column("form", forms).append_column("report_date", days).select(schema.names).cast(schema)


def _download(source: str) -> str:
    """The download that a sheet is part of: its archive, or the folder that holds CDR's loose schedules."""
    return dirname(source) + "/" if "!" not in source and CDR_FILE.search(source) else source.partition("!")[0]


def _ranked_sources(filers: pa.Table, cells: pa.Table) -> list[str]:
    """Rank downloads, best first: by latest submission, then by number of cells, then by path.

    Cells, not filers: an extract of a few items must not put its amended assets beside a full filing's liabilities.
    Within a download the first sheet by name comes first, which puts the balance sheet before its schedules.
    """
    column = filers["source_file"].chunk(0)
    sources = column.dictionary.to_pylist()
    downloads = np.array([_download(source) for source in sources])
    sizes: Counter[str] = Counter()
    for counted in cells["source_file"].chunk(0).value_counts().to_pylist():
        sizes[_download(counted["values"])] += counted["counts"]
    merit = {}
    for download in set(downloads):
        submitted = filers["submitted"].filter((downloads == download)[column.indices.to_numpy()])
        merit[download] = (pc.max(submitted).as_py() or datetime.min, sizes[download], download)
    return sorted(sorted(sources), key=lambda source: merit[_download(source)], reverse=True)


def _ranks(table: pa.Table, sources: pa.Array) -> np.ndarray:
    column = table["source_file"].chunk(0)
    return pc.index_in(column.dictionary, sources).to_numpy()[column.indices.to_numpy()]


def _is_amended(filers: pa.Table, ids: pa.Array, sources: pa.Array) -> np.ndarray:
    """For each filer and sheet, whether another download has a later submission of that filer."""
    downloads, download_of = np.unique([_download(source) for source in sources.to_pylist()], return_inverse=True)
    timed = filers.filter(pc.and_(filers["submitted"].is_valid(), pc.is_in(filers["rssd_id"], ids))).combine_chunks()
    times = np.zeros((len(ids), len(downloads)), np.int64)
    if len(timed):
        at = pc.index_in(timed["rssd_id"], ids).to_numpy(), download_of[_ranks(timed, sources)]
        np.maximum.at(times, at, timed["submitted"].cast(pa.int64()).to_numpy())
    return (times < times.max(axis=1, keepdims=True))[:, download_of]


def _merge(filers: pa.Table, cells: pa.Table, quarter: str, issues: list[Issue]) -> dict[str, pa.Table]:
    sources = pa.array(_ranked_sources(filers, cells))
    ids = cells["rssd_id"].unique().sort()
    filer = pc.index_in(cells["rssd_id"], ids).to_numpy().astype(np.int64)
    rank, code, values = _ranks(cells, sources), cells["code"].chunk(0), cells["value"].to_numpy()

    # A known value beats an unknown one, then the filer's latest submission wins, the better sheet, the later line.
    slot = filer * len(code.dictionary) + code.indices.to_numpy()
    standing = (2 * np.isnan(values) + _is_amended(filers, ids, sources)[filer, rank]) * len(sources) + rank
    demerit = standing * len(cells) + np.arange(len(cells))[::-1]
    best = np.full(len(ids) * len(code.dictionary), np.iinfo(np.int64).max)
    np.minimum.at(best, slot, demerit)
    beaten = np.flatnonzero(best[slot] != demerit)
    winners = len(cells) - 1 - best[slot[beaten]] % len(cells)
    if (differ := np.abs(values[beaten] - values[winners]) > 0).any():
        issues += _conflicts(cells.take(beaten[differ]), cells.take(winners[differ]), quarter)

    present = np.zeros((len(ids), len(sources)), dtype=bool)
    present[filer, rank] = True
    sheet_filer, sheet_rank = np.nonzero(present)
    return {
        "filers": _details(filers, ids, sources).append_column("source_file", _named(present.argmax(axis=1), sources)),
        "filing_cells": cells.filter(best[slot] == demerit),
        "filing_sheets": pa.table({"rssd_id": ids.take(sheet_filer), "source_file": _named(sheet_rank, sources)}),
    }


def _details(filers: pa.Table, ids: pa.Array, sources: pa.Array) -> pa.Table:
    """Each filer's name and other details, taken from the best-ranked sheet that has them."""
    best_first = filers.take(np.lexsort((-np.arange(len(filers)), _ranks(filers, sources))))
    columns = {"rssd_id": ids}
    for name in FILER_DETAILS:
        known = best_first.select(["rssd_id", name]).drop_null()
        columns[name] = known[name].take(pc.index_in(ids, known["rssd_id"].combine_chunks()))
    return pa.table(columns)


def _named(positions: np.ndarray, names: pa.Array | list[str]) -> pa.DictionaryArray:
    return pa.DictionaryArray.from_arrays(positions.astype(np.int32), names)


def _conflicts(lost: pa.Table, kept: pa.Table, quarter: str) -> Iterator[Issue]:
    """One issue for each pair of downloads that disagree."""
    pairs = lost.to_pandas().join(kept.to_pandas().add_suffix("_kept"))
    downloads = [pairs[name].astype(str).map(_download) for name in ("source_file", "source_file_kept")]
    for (loser, winner), differing in pairs.groupby(downloads):
        worst = differing.loc[(differing["value"] - differing["value_kept"]).abs().idxmax()]
        other = "another line or schedule of the same download" if loser == winner else winner
        message = (
            f"{len(differing):,} cells of {differing['rssd_id'].nunique():,} filers differ from {other}, which is "
            f"used. The largest gap is {worst['code']} of {worst['rssd_id']}: {worst['value']:,.0f} against "
            f"{worst['value_kept']:,.0f}"
        )
        yield Issue("warning", quarter, message, loser)
