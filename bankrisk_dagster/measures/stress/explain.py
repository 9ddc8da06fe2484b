"""The loans, rates and revenue behind a bank's projections."""

from bankrisk_dagster.engine.publish.results import Results
from bankrisk_dagster.measures.filings.cells import Filing
from bankrisk_dagster.present.figures import Figure, Row, stored

_TABLE = "projected_capital"
# The concepts that a balance adds up. A minus takes one off.
_CONCEPTS = {
    "first_liens": "first_lien_loans",
    "junior_liens": "residential_loans -first_lien_loans",
    "construction": "construction_loans",
    "multifamily": "multifamily_loans",
    "nonresidential": "commercial_mortgages -multifamily_loans",
    "ci": "ci_loans",
    "cards": "card_loans",
    "other_consumer": "consumer_loans -card_loans",
}


def projected_capital(results: Results, row: Row) -> list[Figure]:
    """The position, then each scenario of that quarter."""
    key, own = (row["basis"], row["bank"], row["report_date"]), "basis = ? AND bank = ? AND report_date = ?"
    (start,) = results.rows(f"FROM stress_positions WHERE {own}", *key)
    names = ("tier1_capital", "leverage_assets", "allowance", "preferred_stock", "revenue", "net_chargeoffs")
    lines = [stored("stress_positions", start, name, *_cells(results, start, name)) for name in (*names, *_CONCEPTS)]
    source = "from the FDIC's totals" if start["source"] == "fdic" else "from its filing"
    figures = [stored(_TABLE, row, "leverage_ratio_start", *lines, note=source)]
    for projected in results.rows(f"FROM {_TABLE} WHERE {own} AND status = 'ok' ORDER BY scenario", *key):
        sql = f"FROM projected_losses WHERE {own} AND scenario = ? ORDER BY loss DESC"
        losses = [
            Figure(
                one["category"], one["loss"], "millions", f"{one['loss_rate']:.2%} of {one['balance']:,.1f}", weight=1
            )
            for one in results.rows(sql, *key, projected["scenario"])
        ]
        parts = [stored(_TABLE, projected, name) for name in ("own_factor", "revenue")]
        fall = stored(_TABLE, projected, "capital_fall", stored(_TABLE, projected, "loan_loss", *losses), *parts)
        note = "; ".join(filter(None, [projected["scenario"], projected["caution"]]))
        figures.append(stored(_TABLE, projected, "leverage_ratio_min", fall, note=note))
    return figures


def _cells(results: Results, start: Row, name: str) -> list[Figure]:
    terms = _CONCEPTS.get(name, name).split()
    if start["source"] == "fdic":
        return []
    filing = Filing.of(results, start)
    if not all(filing.has(term.lstrip("-")) for term in terms):
        return []
    return filing.terms(terms[0], less=tuple(term[1:] for term in terms[1:]))
