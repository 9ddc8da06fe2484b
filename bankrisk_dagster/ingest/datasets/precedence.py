"""Which file is believed where two give the same thing.

For each subject, such as a ticker, files rank by their latest date, then by how many cells they fill, then by path,
last first. Within a file the later line wins. Neither the order of a listing nor a file's time stamp plays a part.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bankrisk_dagster.ingest.formats.origin import Issue

# Vendors round differently; closer values than this are not worth a reader's time.
_SAME_WITHIN = 1e-3


def file_ranks(rows: pd.DataFrame, subject: Sequence[str], date: str | None) -> np.ndarray:
    """The rank of each row's file among the files for its subject; lower is better."""
    facts = rows[[*subject, "source_file"]].assign(_latest=rows[date] if date else 0, _cells=rows.notna().sum(axis=1))
    groups = facts.groupby([*subject, "source_file"], observed=True, dropna=False)
    files = groups.agg(_latest=("_latest", "max"), _cells=("_cells", "sum")).reset_index()
    best_first = files.astype({"source_file": str}).sort_values(["_latest", "_cells", "source_file"], ascending=False)
    return np.argsort(best_first.index.to_numpy())[groups.ngroup().to_numpy()]


def resolve(
    rows: pd.DataFrame, key: Sequence[str], subject: Sequence[str], date: str | None, issues: list[Issue]
) -> pd.DataFrame:
    """One row for each `key`, from the best file that has it. Disagreements are added to `issues`.

    Args:
        subject: the columns for which files are ranked apart; none ranks whole files.
        date: the column by which a file is more recent than another.
    """
    if rows.empty or not (repeated := rows.duplicated(list(key), keep=False).to_numpy()).any():
        return rows
    rivals = rows[repeated].assign(_rank=file_ranks(rows, subject, date)[repeated])
    rivals = rivals[::-1].sort_values("_rank", kind="stable").drop(columns="_rank")
    beaten = rivals.duplicated(list(key))
    issues += _conflicts(rivals[beaten].merge(rivals[~beaten], on=list(key), suffixes=("", "_kept")), key)
    return rows.drop(index=rivals.index[beaten])


def _conflicts(pairs: pd.DataFrame, key: Sequence[str]) -> list[Issue]:
    """One issue for each pair of files that disagree."""
    pairs = pairs.assign(_column="")
    for name in reversed([name for name in pairs if f"{name}_kept" in pairs and name != "source_file"]):
        lost, kept = pairs[name], pairs[f"{name}_kept"]
        same = (
            np.isclose(lost, kept, rtol=_SAME_WITHIN, atol=0)
            if lost.dtype == float
            else lost.astype(str) == kept.astype(str)
        )
        pairs.loc[~same & lost.notna() & kept.notna(), "_column"] = name
    issues = []
    for (loser, winner), rows in pairs[pairs["_column"] != ""].groupby(
        ["source_file", "source_file_kept"], observed=True
    ):
        first = rows.sort_values(list(key)).iloc[0]
        name, other = first["_column"], "a later line of the same file" if loser == winner else winner
        row = " ".join(_plain(first[part]) for part in key)
        message = (
            f"{len(rows):,} rows differ from {other}, which is used. The first is {name} for {row}: "
            f"{_plain(first[name])} against {_plain(first[f'{name}_kept'])}"
        )
        issues.append(Issue("warning", _plain(first[key[0]]), message, loser))
    return issues


def _plain(value: object) -> str:
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    return f"{value:.10g}" if isinstance(value, float) else str(value)
