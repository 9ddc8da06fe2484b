"""Counts the banks that have each measure's figure, and names the large ones that a total has lost."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import pandas as pd
from duckdb import DuckDBPyConnection

from bankrisk_dagster.measures.coverage.rule import Count, is_well_covered, usual_counts

COLUMNS = ["measure", "basis", "date", "banks", "usual_banks", "is_complete", "caution"]


@dataclass(frozen=True)
class Measure:
    """SQL for the parts of a table's rows that coverage needs."""

    rows: str
    figure: str
    basis: str = "basis"
    date: str = "report_date"
    bank: str = "rssd_id"
    name: str = "coalesce(name, 'RSSD ' || rssd_id)"
    size: str = "total_assets"
    summed: str = ""
    """What a bank adds to the measure's total, if it has one."""


def _of_filings(table: str, figure: str, summed: str = "") -> Measure:
    sheets = "(SELECT basis, rssd_id, report_date, name, total_assets AS assets FROM balance_sheets)"
    return Measure(f"{table} JOIN {sheets} USING (basis, rssd_id, report_date)", figure, size="assets", summed=summed)


def _of_fdic(table: str, figure: str) -> Measure:
    return Measure(table, figure, basis="'fdic'", bank="fdic_cert")


def _of_stocks(rows: str, figure: str, size: str = "0", summed: str = "") -> Measure:
    return Measure(rows, figure, "'market'", "date", bank="ticker", name="ticker", size=size, summed=summed)


MEASURES = {
    "balance_sheets": Measure("balance_sheets", "total_assets", summed="total_assets"),
    "fdic_financials": _of_fdic("fdic_financials", "total_assets"),
    "credit_line_drawdowns": _of_filings("credit_line_drawdowns", "gross_drawdown", summed="assets"),
    "liquidity_risk": _of_filings("liquidity_risk", "liquidity_risk"),
    "csi": _of_filings("csi", "zone"),
    "inflation_losses": _of_filings("inflation_losses", "delta_v_to_tier1", summed="assets"),
    "maturity_gap": _of_filings("maturity_gap", "maturity_gap"),
    "run_risk": _of_filings("run_risk", "equity_after_run"),
    "failure_risk": _of_fdic("failure_risk", "probability"),
    "deterioration": Measure("bank_signals", "is_deteriorating", bank="bank"),
    "concentration": Measure("bank_signals", "cre_to_capital", bank="bank"),
    "construction": Measure("bank_signals", "construction_to_capital", bank="bank"),
    "firm_dates": _of_stocks("firm_dates", "price_date"),
    "market_inputs": _of_stocks("market_inputs", "market_cap", size="debt"),
    "merton_volatility": _of_stocks("merton_volatility", "asset_volatility", size="debt"),
    "lrmes": _of_stocks("lrmes", "lrmes_beta"),
    "covar": _of_stocks("covar", "delta_covar"),
    "srisk": _of_stocks("srisk", "srisk", size="debt", summed="greatest(srisk, 0)"),
    "srisk_c": _of_stocks(
        "(FROM srisk_c WHERE scenario = 'low') JOIN (SELECT ticker, date, debt FROM srisk) USING (ticker, date)",
        "srisk_c",
        size="debt",
    ),
}

_COUNTS = """
    SELECT basis, date, count(*) FILTER (has_figure), coalesce(sum(size::DECIMAL(18, 3)) FILTER (has_figure), 0)::DOUBLE
    FROM banks GROUP BY ALL ORDER BY basis, date"""

# A large bank is missed for a year after its last figure, and for as long as it still has a row without one.
_LEAVERS = """,
    large AS (
        SELECT basis, date, bank, name, summed / nullif(sum(summed) OVER (PARTITION BY basis, date), 0) AS share
        FROM banks SEMI JOIN complete USING (basis, date) WHERE has_figure QUALIFY share >= 0.1
    ),
    their_rows AS (FROM banks SEMI JOIN large USING (basis, bank)),
    absent AS (
        SELECT complete.basis, complete.date, ever.bank, own.bank IS NOT NULL AS has_row
        FROM complete
        JOIN (SELECT DISTINCT basis, bank FROM large) AS ever USING (basis)
        LEFT JOIN their_rows AS own ON own.basis = complete.basis AND own.date = complete.date AND own.bank = ever.bank
        WHERE NOT coalesce(own.has_figure, false)
    )
    SELECT absent.basis, absent.date, string_agg(
        format('the total lacks {}, which made up {:.0f}% of it on {}', large.name, 100 * large.share, large.date),
        '; ' ORDER BY large.name)
    FROM absent
    ASOF JOIN (FROM their_rows SEMI JOIN complete USING (basis, date) WHERE has_figure) AS last
        ON last.basis = absent.basis AND last.bank = absent.bank AND last.date < absent.date
    JOIN large ON large.basis = last.basis AND large.bank = last.bank AND large.date = last.date
    WHERE absent.has_row OR absent.date - large.date <= 366
    GROUP BY ALL"""


def coverage_of(connection: DuckDBPyConnection, name: str, min_share: float) -> pd.DataFrame:
    """The rows of `coverage` for one of `MEASURES`."""
    measure = MEASURES[name]
    banks = f"""
        WITH banks AS NOT MATERIALIZED (
            SELECT
                {measure.basis} AS basis, {measure.date} AS date, {measure.bank} AS bank, {measure.name} AS name,
                {measure.size} AS size, {measure.summed or "NULL"} AS summed, {measure.figure} IS NOT NULL AS has_figure
            FROM {measure.rows}
        )"""
    rows = list(_judged(connection.execute(banks + _COUNTS).fetchall(), min_share))
    complete = [(basis, day) for basis, day, *_, is_complete in rows if is_complete]
    cautions = {}
    if measure.summed and complete:
        sql = f"{banks}, complete AS (SELECT unnest(?::VARCHAR[]) AS basis, unnest(?::DATE[]) AS date){_LEAVERS}"
        found = connection.execute(sql, [list(column) for column in zip(*complete, strict=True)]).fetchall()
        cautions = {(basis, day): caution for basis, day, caution in found}
    return pd.DataFrame([(name, *row, cautions.get(row[:2])) for row in rows], columns=COLUMNS)


def _judged(counted: list[tuple], min_share: float) -> Iterator[tuple]:
    for basis, rows in groupby(counted, key=lambda row: row[0]):
        counts = [Count(*row[1:]) for row in rows]
        for count, usual in zip(counts, usual_counts(counts, min_share), strict=True):
            yield basis, count.date, count.banks, usual.banks, is_well_covered(count, usual, min_share)
