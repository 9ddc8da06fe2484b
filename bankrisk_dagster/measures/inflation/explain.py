"""The stored inputs of the measures that come from filings."""

from dataclasses import replace

from bankrisk_dagster.measures.filings.cells import Filing
from bankrisk_dagster.present.figures import Figure, Row, stored
from bankrisk_dagster.engine.results import Results

_WHOLESALE = ("large_time_deposits", "foreign_deposits", "subordinated_debt", "fed_funds_purchased", "other_borrowings")
_LIQUID = ("cash", "fed_funds_sold", "htm_cost", "afs_fair_value")
_LOAN_PARTS = ("real_estate", "consumer", "other")


def _filing(results: Results, row: Row) -> Filing:
    return Filing(results, row["basis"], row["rssd_id"], row["report_date"])


def liquidity_risk(results: Results, row: Row) -> list[Figure]:
    filing, table = _filing(results, row), "liquidity_risk"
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


def csi(results: Results, row: Row) -> list[Figure]:
    filing, settings = _filing(results, row), results.settings["csi"]
    kinds = ["nonaccrual"] if settings["bad_loans"] == "nonaccrual" else ["past_due", "nonaccrual"]
    bad_loans = [
        concept
        for kind in kinds
        for concept in (
            [f"{kind}_loans"] if filing.has(f"{kind}_loans") else [f"{kind}_{part}" for part in _LOAN_PARTS]
        )
    ]
    is_deducted = settings["guaranteed_loans"] == "exclude" and row["guaranteed_bad_loans"] is not None
    guaranteed = tuple(f"guaranteed_{kind}" for kind in kinds if is_deducted)

    def line(column: str, *concepts: str, less: tuple[str, ...] = ()) -> Figure:
        return stored("csi", row, column, *filing.terms(*(concepts or [column]), less=less))

    origin = {
        "none": "no market data, so the ratio of conditions is 1",
        "system": "listed banks' mean, from table system_conditions",
    }.get(row["conditions_source"], f"asset volatility of {row['ticker']}, from table quarter_conditions")
    inputs = [
        stored("csi", row, "leverage", line("equity"), line("total_assets")),
        stored("csi", row, "creditworthiness", line("bad_loans", *bad_loans, less=guaranteed), line("gross_loans")),
        stored("csi", row, "conditions", note=origin),
        stored(
            "csi",
            row,
            "reference_conditions",
            note=f"the same on {row['reference_date']}" * bool(row["reference_date"]),
        ),
    ]
    (distress,) = results.rows("FROM csi_distress_factors WHERE method = ?", settings["distress"])
    factors = [
        stored("csi_distress_factors", distress, name) for name in ("conditions_factor", "creditworthiness_factor")
    ]
    return [
        stored("csi", row, "csi", *inputs, note=f"{row['zone'] or 'no'} zone; {filing}"),
        stored("csi", row, "distressed_csi", *factors, note=f"{row['distressed_zone'] or 'no'} zone"),
    ]


def inflation_losses(results: Results, row: Row) -> list[Figure]:
    filing, table = _filing(results, row), "inflation_losses"
    classes, curves = [], set()
    for member, bank in filing.members:
        sql = """
            FROM payment_streams JOIN maturity_positions USING (rssd_id, report_date, claim_class)
            WHERE rssd_id = ? AND report_date = ? AND principal <> 0 ORDER BY is_asset DESC, claim_class"""
        for stream in results.rows(sql, member.rssd_id, member.report_date):
            curves.add((stream["curve"], stream["curve_date"]))
            classes.append(_claim_class(member, stream, bank))
    inputs = [
        stored(table, row, "delta_v", *classes, note=f"{row['method']} method; {filing}"),
        stored(table, row, "shock"),
        *(_curve(results, *curve) for curve in sorted(curves)),
        stored(table, row, "tier1_capital", *filing.terms("tier1_capital")),
    ]
    return [stored(table, row, "delta_v_to_tier1", *inputs)]


def _claim_class(filing: Filing, stream: Row, bank: str) -> Figure:
    sql = "FROM maturity_buckets WHERE rssd_id = ? AND report_date = ? AND claim_class = ? ORDER BY term"
    buckets = []
    for bucket in filing.results.rows(sql, filing.rssd_id, filing.report_date, stream["claim_class"]):
        cells = filing.terms(bucket["concept"]) or filing.terms("deposits", less=("foreign_deposits", "time_deposits"))
        figure = stored("maturity_buckets", bucket, "amount", *cells, note=f"term {bucket['term']:g} years")
        buckets.append(replace(figure, name=bucket["concept"], weight=stream["valued_share"]))
    side = "asset" if stream["is_asset"] else "liability"
    parts = [
        stored("payment_streams", stream, "principal", *buckets, note=f"ledger opened on {stream['ledger_start']}"),
        stored("payment_streams", stream, "payments", note="at years 0, 1, 2 and so on"),
    ]
    note = "; ".join(filter(None, [f"{side}, on the {stream['curve']} curve", bank]))
    return Figure(stream["claim_class"], stream["delta_v"], "millions", note, parts, weight=1)


def _curve(results: Results, curve: str, day: object) -> Figure:
    sql = "FROM yield_curves WHERE curve = ? AND date = ? AND maturity = floor(maturity) AND maturity > 0"
    points = results.rows(sql + " ORDER BY maturity", curve, day)
    files = results.rows(
        "SELECT source_file FROM rates WHERE date = ? AND instrument IN ('treasury', ?)"
        " UNION SELECT source_file FROM fed_curve_parameters WHERE date = ? ORDER BY 1",
        *(day, curve, day),
    )
    origin = ", ".join(file["source_file"] for file in files)
    note = f"zero yields at years 1, 2 and so on; {day}, {points[0]['source']}, from {origin}"
    return Figure(f"{curve}_curve", [point["zero_yield"] for point in points], note=note)
