"""The watch list as `bankrisk watch` prints it."""

from datetime import date

from bankrisk_dagster.engine.results import Results
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.present.banks import printable
from bankrisk_dagster.present.figures import Row
from bankrisk_dagster.present.notices import notices

_RISKS = ("credit", "run", "market")


def watch_text(results: Results, day: date | None, min_assets: float, max_assets: float, report_address: str) -> str:
    sql = """
        SELECT max(report_date) AS day
        FROM (SELECT report_date FROM failure_risk UNION ALL SELECT report_date FROM run_risk)
        WHERE report_date <= ?"""
    quarter = results.rows(sql, day or date.max)[0]["day"]
    if quarter is None:
        early = f" as early as {day}" if day else ""
        raise BankriskError(f"there is no watch list{early}: it needs files in fdic/ or call/, then `bankrisk run`")
    sql = "FROM watch_list WHERE report_date = ? AND total_assets BETWEEN ? AND ? ORDER BY total_assets DESC, bank"
    banks = results.rows(sql, quarter, min_assets, max_assets)
    text = [
        *(results.notices if day else notices(results)),
        f"Watch list for {quarter}: {len(banks)} banks, largest first",
    ]
    return "\n".join([*text, *(printable(line) for bank in banks for line in _entry(bank, report_address))])


def _entry(bank: Row, report_address: str) -> list[str]:
    ids = [bank["ticker"], f"RSSD {bank['rssd_id']}" if bank["rssd_id"] else bank["bank"]]
    facts = {risk.capitalize(): bank[f"{risk}_reason"] for risk in _RISKS} | {
        "Change": bank["change"],
        "Caution": bank["caution"],
        "Since": bank["failed_on"] and f"it failed on {bank['failed_on']}",
        "Page": f"{report_address}#bank/{bank['bank']}",
    }
    heading = f"{bank['name']} ({', '.join(filter(None, ids))}), {bank['total_assets']:,.0f} million in assets"
    return ["", heading, *(f"  {label:<8} {text}" for label, text in facts.items() if text)]
