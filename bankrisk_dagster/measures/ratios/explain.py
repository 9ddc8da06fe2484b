"""The filed cells behind each ratio. Its formula is read from the query that computes it."""

import re
from datetime import date
from functools import cache

from bankrisk_dagster.engine.publish.results import Results
from bankrisk_dagster.locations import SQL_DIR
from bankrisk_dagster.measures.filings.cells import Filing
from bankrisk_dagster.measures.ratios.definitions import KEY_RATIOS, NAMES
from bankrisk_dagster.present.figures import Figure, Row, stored

# The concepts that a line adds up, where it is not the one of its name. A minus takes one off.
_CONCEPTS = {
    "nonperforming_loans": "past_due_loans nonaccrual_loans",
    "guaranteed_loans": "guaranteed_past_due guaranteed_nonaccrual",
    "unrealized_securities_gain": "htm_fair_value afs_fair_value -htm_cost -afs_cost",
    "cre_loans": "construction_loans other_cre_loans",
    "borrowings": "fed_funds_purchased other_borrowings subordinated_debt",
    "securities": "htm_cost afs_fair_value",
    "earning_assets": "other_earning_assets htm_cost afs_fair_value fed_funds_sold gross_loans -allowance",
}
_FDIC_COLUMNS = {
    "allowance": "loan_loss_reserve",
    "late_loans": "late_assets",
    "guaranteed_loans": "guaranteed_bad_loans",
    "total_capital": "tier1_capital tier2_capital",
    "cre_loans": "construction_loans multifamily_loans investor_property_loans unsecured_cre_loans",
    "commercial_mortgages": "multifamily_loans nonresidential_loans",
    "net_interest_income_ytd": "interest_income_ytd -interest_expense_ytd",
}
_FLOWS = ("income", "expense", "amortization", "provision", "chargeoffs")
_BALANCES = {"assets": "total_assets", "loans": "gross_loans", "cre": "cre_loans"}


def bank_ratios(results: Results, row: Row, topic: str | None = None) -> list[Figure]:
    figures = []
    for name in [topic] if topic in NAMES else KEY_RATIOS:
        numerator, denominator = _formulas()[name]
        if row["source"] == "fdic" and name in ("leverage_ratio", "cet1_ratio", "total_capital_ratio"):
            figures.append(stored("bank_ratios", row, name, *_filed(results, row, f"reported_{name}").parts))
            continue
        lines = dict.fromkeys(re.findall(r"\b[a-z_0-9]+\b(?!\()", f"{numerator} {denominator}"))
        note = " / ".join(f"({side})" if " " in side else side for side in (numerator, denominator))
        figures.append(stored("bank_ratios", row, name, *(_line(results, row, line) for line in lines), note=note))
    return figures


@cache
def _formulas() -> dict[str, tuple[str, str]]:
    sql = (SQL_DIR / "ratios" / "bank_ratios.sql").read_text("utf-8")
    found = re.findall(r"over_positive\((.+), ([^,()]+)\)(?:, \w+\))? AS (\w+),", sql)
    return {name: (numerator, denominator) for numerator, denominator, name in found}


def _line(results: Results, row: Row, line: str) -> Figure:
    day, quarters = row["report_date"], row["report_date"].month // 3
    if match := re.fullmatch(r"(average|quarter)_(\w+)", line):
        since = _quarters_back(day, quarters if match[1] == "average" else 1)
        points = [_filed(results, one, _BALANCES.get(match[2], match[2])) for one in _rows(results, row, since, day)]
        known = [point.value for point in points if point.value is not None]
        mean = row.get(line) or (sum(known) / len(known) if known else None)
        return Figure(line, mean, "millions", "the mean of these, with any sister bank that was merged in", points)
    if match := re.fullmatch(r"(\w+?)_(year|three_years)_ago", line):
        then = _quarters_back(day, 4 if match[2] == "year" else 12)
        found = [_filed(results, one, _BALANCES.get(match[1], match[1])) for one in _rows(results, row, then, then)]
        return Figure(line, found[0].value if found else None, "millions", parts=found)
    if line.startswith("acquired_"):
        return Figure(line, "what the banks that it has since absorbed filed a year before", note="table mergers")
    if line == "capital":
        total = _filed(results, row, "total_capital")
        parts = [total] if total.value else [_filed(results, row, name) for name in ("tier1_capital", "allowance")]
        return stored("bank_ratios", row, "capital", *parts)
    if line.endswith("_quarter"):
        rows = _rows(results, row, _quarters_back(day, min(quarters - 1, 1)), day)
        parts = [_filed(results, one, f"{line.removesuffix('_quarter')}_ytd") for one in rows]
        return Figure(line, "4 × the change in these", note="mended where table income_breaks has a row", parts=parts)
    if line.endswith(_FLOWS):
        filed = _filed(results, row, f"{line}_ytd")
        annual = None if filed.value is None else filed.value * 4 / quarters
        return Figure(line, annual, "millions", f"4 / {quarters} of this, before any mending of a restart", [filed])
    return _filed(results, row, line)


def _quarters_back(day: date, quarters: int) -> date:
    year, quarter = divmod(4 * day.year + day.month // 3 - 1 - quarters, 4)
    return date(year, 3 * quarter + 3, 30 if quarter in (1, 2) else 31)


def _rows(results: Results, row: Row, first: date, last: date) -> list[dict]:
    sql = """
        FROM bank_ratios WHERE basis = ? AND bank = ? AND report_date BETWEEN ? AND ? AND status = 'ok'
        ORDER BY report_date"""
    return results.rows(sql, row["basis"], row["bank"], first, last)


def _filed(results: Results, row: Row, line: str) -> Figure:
    """A line on the row's date, down to its cells or to the FDIC's fields."""
    is_fdic = row["source"] == "fdic"
    terms = (_FDIC_COLUMNS if is_fdic else _CONCEPTS).get(line, line).split()
    if is_fdic:
        (totals,) = results.rows(
            "FROM fdic_financials WHERE fdic_cert = ? AND report_date = ?", row["fdic_cert"], row["report_date"]
        )
        parts = [
            Figure(name, totals.get(name), note=totals["source_file"], weight=-1 if term[0] == "-" else 1)
            for term in terms
            if (name := term.lstrip("-"))
        ]
    else:
        filing = Filing.of(results, row)
        if line == "nonperforming_loans" and not filing.has("past_due_loans"):
            terms = [
                f"{state}_{kind}"
                for state in ("past_due", "nonaccrual")
                for kind in ("real_estate", "consumer", "other")
            ]
        less = tuple(term[1:] for term in terms if term[0] == "-")
        is_whole = all(filing.has(term.lstrip("-")) for term in terms)
        parts = filing.terms(*(term for term in terms if term[0] != "-"), less=less) if is_whole else []
    known = [(part.weight or 1) * part.value for part in parts if part.value is not None]
    total = sum(known) / (1 if is_fdic else 1000) if parts and len(known) == len(parts) else None
    return Figure(line, total, "millions", str(row["report_date"]), parts)
