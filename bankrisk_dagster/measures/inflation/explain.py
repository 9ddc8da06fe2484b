"""The buckets, payments and yield curves behind an inflation loss."""

from dataclasses import replace

from bankrisk_dagster.engine.publish.results import Results
from bankrisk_dagster.measures.filings.cells import Filing
from bankrisk_dagster.present.figures import Figure, Row, stored


def inflation_losses(results: Results, row: Row) -> list[Figure]:
    filing, table = Filing.of(results, row), "inflation_losses"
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
    opened = (
        f"ledger opened on {stream['ledger_start']}, on rates from {stream['rates_from'] or stream['ledger_start']}"
    )
    parts = [
        stored("payment_streams", stream, "principal", *buckets, note=opened),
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
