"""One bank's latest measures on one screen."""

from datetime import date

from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.present.banks import Bank, latest_row, printable
from bankrisk_dagster.present.figures import cautions_in
from bankrisk_dagster.engine.results import Results

_MONEY, _PERCENT = "{:,.0f} million", "{:.1%}"

# Label, table, column, format and any further key.
_LINES: list[tuple[str, str, str, str, dict[str, str]]] = [
    ("Total assets", "balance_sheets", "total_assets", _MONEY, {}),
    ("Equity", "balance_sheets", "equity", _MONEY, {}),
    ("Tier 1 capital", "balance_sheets", "tier1_capital", _MONEY, {}),
    ("Unrealized securities gain", "balance_sheets", "unrealized_securities_gain", _MONEY, {}),
    ("Liquidity risk", "liquidity_risk", "liquidity_risk", "{:.1%} of assets", {}),
    ("Inflation ΔV", "inflation_losses", "delta_v_to_tier1", "{:+.1%} of Tier 1", {}),
    ("Maturity gap", "maturity_gap", "maturity_gap", "{:.1f} years", {}),
    ("CSI", "csi", "csi", "{:.1f}", {}),
    ("CSI zone", "csi", "zone", "{}", {}),
    ("CSI zone in distress", "csi", "distressed_zone", "{}", {}),
    ("Market cap", "market_inputs", "market_cap", _MONEY, {}),
    ("Asset volatility", "merton_volatility", "asset_volatility", "{:.1%} a year", {}),
    ("Distance to default", "merton_volatility", "distance_to_default", "{:.1f}", {}),
    ("LRMES", "srisk", "lrmes", _PERCENT, {}),
    ("SRISK (negative: surplus)", "srisk", "srisk", _MONEY, {}),
    ("SRISK rank", "srisk", "srisk_rank", "{}", {}),
    ("SRISK^C, low", "srisk_c", "srisk_c", _MONEY, {"scenario": "low"}),
    ("SRISK^C, high", "srisk_c", "srisk_c", _MONEY, {"scenario": "high"}),
    ("Cash requirement", "cash_requirement", "cash_to_equity", "{:.1%} of market cap", {}),
]


def profile(results: Results, bank: Bank, day: date | None) -> str:
    text = []
    numbers: dict[str, int] = {}  # each caution is printed once, as a numbered note
    for label, table, column, style, key in _LINES:
        if row := latest_row(results, table, bank, day, **key):
            value = "missing" if row[column] is None else style.format(row[column])
            remarks = [str(row.get("date") or row["report_date"]), "" if "date" in row else row["basis"]]
            remarks.append("" if row["status"] == "ok" else row["status"])
            if row[column] is not None and row["caution"]:
                notes = sorted(numbers.setdefault(part, len(numbers) + 1) for part in cautions_in(row))
                remarks.append(f"caution {', '.join(map(str, notes))}")
            text.append(f"  {label:<27} {value:>22}   {'  '.join(filter(None, remarks))}")
    if not text:
        raise BankriskError(f"{bank} has no figures" + (f" as early as {day}" if day else ""))
    if numbers:
        text += ["", "Cautions", *(f"  {number}. {printable(caution)}" for caution, number in numbers.items())]
    if scores := latest_row(results, "scorecard", bank, day):
        text += ["", f"Flags for {scores['report_date']}: {scores['flags'] or 'none'}"]
    issues = results.rows(
        "SELECT message FROM data_issues WHERE subject IN (?, ?) OR ends_with(subject, ?) ORDER BY 1",
        *(bank.ticker, str(bank.rssd_id), f"({bank.rssd_id})"),
    )
    if issues:
        text += ["", "Data issues", *(f"  {printable(issue['message'])}" for issue in issues)]
    return "\n".join([*results.notices, str(bank), "", *text])
