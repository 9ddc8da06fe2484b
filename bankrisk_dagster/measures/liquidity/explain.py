"""The filed cells behind liquidity risk."""

from bankrisk_dagster.engine.publish.results import Results
from bankrisk_dagster.measures.filings.cells import Filing
from bankrisk_dagster.present.figures import Figure, Row, stored

_WHOLESALE = ("large_time_deposits", "foreign_deposits", "subordinated_debt", "fed_funds_purchased", "other_borrowings")
_LIQUID = ("cash", "fed_funds_sold", "htm_cost", "afs_fair_value")


def liquidity_risk(results: Results, row: Row) -> list[Figure]:
    filing, table = Filing.of(results, row), "liquidity_risk"
    unasked = "the form did not ask for underwriting commitments" if row["includes_underwriting"] is False else ""
    inputs = [
        stored(table, row, "unused_commitments", *filing.terms("unused_commitments"), note=unasked),
        stored(table, row, "wholesale_funding", *filing.terms(*_WHOLESALE)),
        stored(table, row, "liquid_assets", *filing.terms(*_LIQUID, less=("mortgage_backed", "asset_backed"))),
        stored(table, row, "total_assets", *filing.terms("total_assets")),
    ]
    comparable = "with time deposits of $100,000 or more as wholesale funding, as before 2017"
    return [
        stored(table, row, "liquidity_risk", *inputs, note=str(filing)),
        stored(table, row, "liquidity_risk_100k", note=comparable),
    ]
