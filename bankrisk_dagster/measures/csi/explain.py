"""The filed cells and market conditions behind CSI."""

from bankrisk_dagster.engine.publish.results import Results
from bankrisk_dagster.measures.filings.cells import Filing
from bankrisk_dagster.present.figures import Figure, Row, stored

_LOAN_PARTS = ("real_estate", "consumer", "other")


def csi(results: Results, row: Row) -> list[Figure]:
    filing, settings = Filing.of(results, row), results.settings["csi"]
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
            note=f"the same on {row['reference_date']}" if row["reference_date"] else "",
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
