"""The ratios behind a probability of failure, and the marks and deposits behind equity after a run."""

import math

from bankrisk_dagster.engine.publish.results import Results
from bankrisk_dagster.measures.filings.cells import Filing
from bankrisk_dagster.present.figures import Figure, Row, stored

_FDIC_FIELDS = {
    "tier1_ratio": "RBCT1J",
    "equity_ratio": "EQ",
    "bad_asset_ratio": "(NCLNLS + ORE)",
    "income_ratio": "NETINC of four quarters",
    "late_ratio": "P3ASSET",
    "noncore_ratio": "(DEP - COREDEP)",
    "brokered_ratio": "BRO",
    "construction_ratio": "LNRECONS",
}
_GUARANTEED_PART = {"bad_asset_ratio": "guaranteed_bad_loans", "late_ratio": "guaranteed_late_loans"}
_GUARANTEE_SOURCES = {"fdic": "the FDIC's totals", "call": "its Call Report", "y9c": "its holder's FR Y-9C"}


def failure_risk(results: Results, row: Row) -> list[Figure]:
    table, key = "failure_risk", (row["fdic_cert"], row["report_date"])
    (filed,) = results.rows("FROM fdic_financials WHERE fdic_cert = ? AND report_date = ?", *key)
    (ratios,) = results.rows("FROM failure_ratios WHERE fdic_cert = ? AND report_date = ?", *key)
    deducted = _guaranteed_parts(results, row)
    sql = """
        FROM failure_models
        WHERE model_year = ? AND lacks IS NOT DISTINCT FROM ? AND capital IS NOT DISTINCT FROM ? LIMIT 1"""
    terms = []
    for model in results.rows(sql, row["model_year"], row["lacks"], row["capital"]):
        fitted = f"model of {model['model_year']}, fitted on {model['failures']} failures"
        terms.append(Figure("intercept", model["intercept"], note=fitted, weight=1))
        for name, field in _FDIC_FIELDS.items():
            if slope := model[f"{name}_slope"]:
                parts = [deducted[name]] if name in deducted else []
                note = f"{field} / ASSET{', without the guaranteed part' if parts else ''}, within its bounds"
                terms.append(Figure(name, ratios[name], note=note, parts=parts, weight=slope))
    origin = f"{row['name']}, certificate {row['fdic_cert']}, {filed['source_file']}"
    others = [
        stored(table, row, "drivers"),
        stored(table, row, "csi", note=f"{row['zone'] or 'no'} zone, before the market conditions of table csi"),
        stored(table, row, "texas_ratio"),
    ]
    odds = [Figure("log_odds", math.log(chance / (1 - chance)), parts=terms)] if (chance := row["probability"]) else []
    return [stored(table, row, "probability", *odds, note=origin), *others]


def _guaranteed_parts(results: Results, row: Row) -> dict[str, Figure]:
    """What was left out of each ratio."""
    if results.settings["failure"]["model"] == "book_equity":
        return {}
    sql = "FROM fdic_guarantees WHERE fdic_cert = ? AND report_date = ?"
    parts = {}
    for found in results.rows(sql, row["fdic_cert"], row["report_date"]):
        origin = f"from {_GUARANTEE_SOURCES[found['source']]} for {found['filed_for']}"
        note = origin if found["filed_for"] == row["report_date"] else f"estimated {origin}"
        for ratio, column in _GUARANTEED_PART.items():
            if found[column]:
                parts[ratio] = stored("fdic_guarantees", found, column, note=note)
    return parts


def run_risk(results: Results, row: Row) -> list[Figure]:
    table, filing, key = "run_risk", Filing.of(results, row), (row["basis"], row["rssd_id"], row["report_date"])
    sql = "FROM rate_scenarios WHERE basis = ? AND rssd_id = ? AND report_date = ? AND scenario = 'today'"
    marks = [
        stored("rate_scenarios", found, name)
        for found in results.rows(sql, *key)
        for name in ("htm_gain", "loans_gain", "liabilities_gain")
    ]
    (sheet,) = results.rows("FROM balance_sheets WHERE basis = ? AND rssd_id = ? AND report_date = ?", *key)
    equity = stored("balance_sheets", sheet, "equity", *filing.terms("equity"))
    deposits = [
        stored(table, row, "insured_deposits", note=f"uninsured deposits: {row['uninsured_source'] or 'unknown'}"),
        stored(table, row, "market_rate"),
        stored(table, row, "deposit_rate", *filing.terms("deposit_interest_ytd"), note=_how_interest_is_taken(filing)),
    ]
    parts = [
        stored(table, row, "marked_equity", equity, *marks, note="the sum of these"),
        stored(table, row, "deposit_value", *deposits),
    ]
    after = stored(table, row, "equity_after_run", *parts, note=str(filing))
    return [
        stored(table, row, "equity_after_run_to_assets", after, stored(table, row, "total_assets")),
        stored(table, row, "uninsured_share"),
    ]


def _how_interest_is_taken(filing: Filing) -> str:
    notes = ["from the change in these"]
    sql = "FROM income_breaks WHERE form = 'call' AND rssd_id = ? AND report_date = ?"
    for member, _ in filing.members:
        for row in filing.results.rows(sql, member.rssd_id, member.report_date):
            since = f", with income from {row['restart_date']}" if row["restart_date"] else ""
            notes.append(f"income_breaks marks RSSD {member.rssd_id} as {row['break']}{since}")
    return "; ".join(notes)
