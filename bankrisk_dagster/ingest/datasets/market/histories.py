"""One history a ticker from several files, without ever setting one file's price levels against another's."""

import numpy as np
import pandas as pd

from bankrisk_dagster.ingest.datasets.precedence import file_ranks
from bankrisk_dagster.ingest.formats.origin import Issue

_RETURNS_AGREE_WITHIN = 0.005
# Files that share no day are joined only across a long weekend and a move smaller than a five-for-four split.
_LONGEST_GAP = pd.Timedelta(days=5)
_LARGEST_MOVE = 0.15


def join_histories(prices: pd.DataFrame, issues: list[Issue]) -> pd.DataFrame:
    """Join one ticker's files. The best one is used whole, and the others add earlier or later days, rescaled."""
    if prices.empty:
        return prices
    shared = prices.groupby("ticker")["source_file"].transform("nunique") > 1
    contested = prices[shared].astype({"source_file": str})
    histories = [prices[~shared]]
    for ticker, rows in contested.groupby("ticker"):
        files = [file.set_index("date") for _, file in rows.groupby(file_ranks(rows, [], "date"))]
        # Market caps need a price, so a file of total returns alone comes last.
        history, *others = sorted(files, key=lambda file: bool(file["price"].isna().all()))
        for other in others:
            history = _extended(history, other, str(ticker), issues)
        histories.append(history.reset_index())
    return pd.concat(histories, ignore_index=True) if len(histories) > 1 else prices


def _extended(history: pd.DataFrame, other: pd.DataFrame, ticker: str, issues: list[Issue]) -> pd.DataFrame:
    source, common = other["source_file"].iloc[0], history.index.intersection(other.index)
    differences = (history["return_index"][common].pct_change() - other["return_index"][common].pct_change()).abs()
    differing = int((differences > _RETURNS_AGREE_WITHIN).sum())
    findings = []
    if len(common):
        finding = f"{len(common):,} days are taken from {history['source_file'][common[-1]]} instead"
        findings.append(
            finding + (f", and on {differing:,} of them the returns differ by over 0.5 points" if differing else "")
        )
    earlier, later = other[other.index < history.index[0]], other[other.index > history.index[-1]]
    pieces, doubtful = [history], bool(differing)
    for piece, edge in ((earlier, 0), (later, -1)):
        if piece.empty:
            continue
        span = f"{piece.index[0]:%Y-%m-%d} to {piece.index[-1]:%Y-%m-%d}"
        if len(common):
            ours, theirs = history.loc[common[edge]], other.loc[common[edge]]
            scales = {name: ours[name] / theirs[name] for name in ("price", "return_index")}
            findings.append(f"{span} is added, rescaled to meet on {common[edge]:%Y-%m-%d}")
        else:
            doubtful = True
            ours, theirs = history.iloc[edge], piece.iloc[-1 - edge]
            move = theirs["price"] / ours["price"]
            if not (abs(ours.name - theirs.name) <= _LONGEST_GAP and abs(np.log(move)) < _LARGEST_MOVE):
                findings.append(f"{span} is left out: it shares no day with {ours['source_file']} to link them by")
                continue
            scales = {"price": 1.0, "return_index": move * ours["return_index"] / theirs["return_index"]}
            findings.append(
                f"{span} is added; it shares no day with {ours['source_file']}, so the change in close links them"
            )
        pieces.append(piece.assign(**{name: piece[name] * scale for name, scale in scales.items()}))
    findings = findings or [f"not used: {history['source_file'].iloc[-1]} spans its days"]
    issues.append(Issue("warning" if doubtful else "info", ticker, "; ".join(findings), source))
    return pd.concat(pieces).sort_index()
