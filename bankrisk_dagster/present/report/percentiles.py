"""Queries for the spread of each figure among peers, and among all filers."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from bankrisk_dagster.present.dates import is_thin
from bankrisk_dagster.present.report.bank_figures import BankFigure
from bankrisk_dagster.present.report.wide_tables import WideTable

_PERCENTILES = (10, 25, 50, 75, 90)


def peers_query(table: WideTable, rows: str, fewest: int) -> str:
    """For each figure on a bank's page, its percentiles in each peer group that has `fewest` values or more."""
    basis = "'' AS basis" if rows == "market_rows" else "basis"
    queries = [_spread(figures, joined, f"{basis}, peer_group, date") for figures, joined in _by_source(table, rows)]
    return f"FROM ({' UNION ALL '.join(queries)}) WHERE peers >= {fewest:d} ORDER BY measure, basis, peer_group, date"


def spreads_query(table: WideTable) -> str:
    """The same over all holders, and over all groups of banks."""
    top_tier = (
        "(FROM filings_rows SEMI JOIN (FROM balance_sheets WHERE is_top_tier) USING (basis, rssd_id, report_date))"
    )
    queries = [
        _spread(
            [figure],
            f"{joined} WHERE basis <> 'call_bank' AND NOT {is_thin(figure.table, 'basis', 'date')}",
            "basis, date",
        )
        for figures, joined in _by_source(table, top_tier)
        for figure in figures
        if figure.in_overview
    ]
    return f"FROM ({' UNION ALL '.join(queries)}) WHERE peers > 0 ORDER BY date, basis, measure"


def _by_source(table: WideTable, rows: str) -> Iterator[tuple[list[BankFigure], str]]:
    on_the_page = sorted((figure for figure in table.figures if figure.role != "other"), key=table.source_of)
    for source, group in groupby(on_the_page, table.source_of):
        figures, link = list(group), table.link_of(source)
        names = ", ".join(figure.name for figure in figures)
        yield figures, f"{rows} JOIN (SELECT {link}, {names} FROM ({source}\n)) USING ({link})"


def _spread(figures: Sequence[BankFigure], rows: str, groups: str) -> str:
    shares = [share / 100 for share in _PERCENTILES]
    each = [
        f"{{measure: '{one.name}', peers: count({one.name}), cuts: quantile_cont({one.name}::DOUBLE, {shares})}}"
        for one in figures
    ]
    # Seven decimals keep the mean of two stored figures exact enough to print as `show` does.
    cuts = ", ".join(f"round(cuts[{place}], 7) AS p{share}" for place, share in enumerate(_PERCENTILES, 1))
    return f"""
        SELECT * EXCLUDE (cuts), {cuts} FROM (
            SELECT * EXCLUDE (each), unnest(each, max_depth := 2)
            FROM (SELECT {groups}, [{", ".join(each)}] AS each FROM {rows} GROUP BY ALL))"""
