"""Each ratio's place among peers, and what stands out."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa
from duckdb import DuckDBPyRelation

from bankrisk_dagster.engine.build.spool import Spool
from bankrisk_dagster.engine.build.steps import Run, step
from bankrisk_dagster.engine.fingerprints import digest
from bankrisk_dagster.measures.ratios.definitions import NAMES, RATIOS
from bankrisk_dagster.measures.ratios.peers import PeerGroup, percentiles, size_classes
from bankrisk_dagster.measures.warning.settings import ScorecardSettings


@step()
def ratio_labels() -> pd.DataFrame:
    rows = [(place, ratio.name, ratio.label, ratio.section, ratio.worse) for place, ratio in enumerate(RATIOS, 1)]
    return pd.DataFrame(rows, columns=["place", "ratio", "label", "section", "worse"])


def _well_covered(filing_coverage: DuckDBPyRelation) -> dict[date, list[str]]:
    """For each quarter, the bases that have enough filers to compare."""
    complete = filing_coverage.filter("is_complete").select("date, if(basis = 'fdic', 'call_bank', basis) AS basis")
    return dict(complete.aggregate("date, list_sort(list(DISTINCT basis))").fetchall())


@step(after=["bank_ratios"])
def ratio_percentiles(
    filing_coverage: DuckDBPyRelation, scorecard: ScorecardSettings, run: Run
) -> pa.RecordBatchReader:
    bases, spool = _well_covered(filing_coverage), Spool(run.locations.work)
    versions = {
        quarter: digest(content, bases.get(date.fromisoformat(quarter)))
        for quarter, content in run.inputs["bank_ratios"].items()
    }
    sql = f"""
        SELECT basis, bank, report_date, total_assets, {", ".join(f"round({name}, 6) AS {name}" for name in NAMES)}
        FROM bank_ratios WHERE report_date = ? AND list_contains(?::VARCHAR[], basis) AND total_assets IS NOT NULL"""
    for day in map(date.fromisoformat, run.outdated(versions)):
        rows = run.warehouse.connection.sql(sql, params=[day, bases.get(day, [])]).to_arrow_table()
        if rows.num_rows:
            spool.add(_ranked(rows, scorecard))
    return spool.rows()


def _ranked(rows: pa.Table, settings: ScorecardSettings) -> pa.Table:
    values = np.array([rows[name].to_numpy() for name in NAMES]).T
    groups = 100 * rows["basis"].combine_chunks().dictionary_encode().indices.to_numpy()
    groups = groups + size_classes(rows["total_assets"].to_numpy(), settings.size_breaks)
    shares, peers = np.empty_like(values), np.zeros(len(rows), np.int32)
    for group in np.unique(groups):
        chosen = groups == group
        shares[chosen], peers[chosen] = percentiles(values[chosen], settings.min_peers).round(2), chosen.sum()
    columns = {f"{name}_percentile": pa.array(shares[:, at], from_pandas=True) for at, name in enumerate(NAMES)}
    return pa.table({name: rows[name] for name in ("basis", "bank", "report_date")} | {"peers": peers} | columns)


@step(after=["bank_ratios"])
def standouts(filing_coverage: DuckDBPyRelation, scorecard: ScorecardSettings, run: Run) -> pd.DataFrame:
    def findings(basis: str, day: date) -> Iterator[tuple[object, ...]]:
        everyone = PeerGroup.load(run.warehouse.connection, day, f"own.basis = '{basis}'", scorecard.min_peers)
        classes = size_classes(everyone.total_assets, scorecard.size_breaks)
        for group in (everyone.where(classes == size_class) for size_class in np.unique(classes[classes >= 0])):
            for row, bank in enumerate(group.banks):
                yield from ((basis, bank, day, place, *found) for place, found in enumerate(group.standouts(row), 1))

    latest = {basis: day for day, bases in sorted(_well_covered(filing_coverage).items()) for basis in bases}
    rows = [row for basis, day in latest.items() for row in findings(basis, day)]
    frame = pd.DataFrame(rows, columns=["basis", "bank", "report_date", "place", "ratio", "finding"])
    return frame.assign(report_date=pd.to_datetime(frame["report_date"]))
