"""The watch list as `bankrisk watch` prints it."""

from datetime import date

from bankrisk_dagster.engine.publish.results import Results
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.present.banks import printable
from bankrisk_dagster.present.figures import Row
from bankrisk_dagster.present.lists import alert_lines, list_members, unclear_entries, with_relatives
from bankrisk_dagster.present.notices import notices

_OF_LARGE_BANKS = ["deterioration", "concentration"]
_RISKS = ["credit", "run", "market", *_OF_LARGE_BANKS]
_PARTLY = {"csi": ", by CSI alone", "construction": ", by construction loans alone"}


def watch_text(
    results: Results,
    day: date | None,
    min_assets: float,
    max_assets: float,
    report_address: str,
    own_list: str | None = None,
) -> str:
    # Results of an earlier release have a list, but do not say what it covers.
    sql = """
        SELECT max(report_date) AS day
        FROM (SELECT report_date FROM watch_coverage UNION ALL SELECT report_date FROM watch_list)
        WHERE report_date <= ?"""
    quarter = results.rows(sql, day or date.max)[0]["day"]
    if quarter is None:
        early = f" as early as {day}" if day else ""
        needs = f"it needs {catalog.tables()['watch_coverage'].needs}, then `bankrisk run`"
        if results.info["schema_version"] == 1:
            needs = "the release that wrote these results made none"
        raise BankriskError("\n".join([f"there is no watch list{early}: {needs}", *results.notices]))

    def of_the_size(table: str) -> list[dict]:
        sql = f"FROM {table} WHERE report_date = ? AND total_assets BETWEEN ? AND ? ORDER BY total_assets DESC, bank"
        rows = results.rows(sql, quarter, min_assets, max_assets)
        return rows if own_list is None else [row for row in rows if row["bank"] in family]

    family = with_relatives(results, list_members(results, own_list)) if own_list else set()

    banks, unlisted = of_the_size("watch_list"), of_the_size("watch_overflow")
    risks = results.rows("FROM watch_coverage WHERE report_date = ? ORDER BY list_position(?, risk)", quarter, _RISKS)
    text = [
        f"Watch list for {quarter}: {_counted(banks)}{f' of the list {own_list}' if own_list else ''}, largest first",
        *(f"  {_label(risk['risk']):<14} {_assessment(risk)}" for risk in risks),
        *(line for bank in banks for line in _entry(bank, report_address)),
    ]
    if own_list:
        text += [line for bank in unlisted for line in ("", f"{bank['name']} also qualifies, for {bank['risks']}")]
        text += [*(alert_lines(results, own_list) if day is None else []), "", *unclear_entries(results, own_list)]
    elif unlisted:
        text.insert(1 + len(risks), f"  {_overflow(unlisted, results.settings['watch']['per_risk'])}")
    return "\n".join([*(results.notices if day else notices(results)), *map(printable, text)])


def _label(risk: str) -> str:
    return risk.capitalize() + ("" if risk in _OF_LARGE_BANKS else " risk")


def _counted(banks: list[dict]) -> str:
    return f"{len(banks):,} bank{'' if len(banks) == 1 else 's'}"


def _assessment(risk: Row) -> str:
    if risk["date"] is None:
        return f"NOT ASSESSED: {risk['cause']}"
    noun = "listed firms" if risk["risk"] == "market" else "holders" if risk["basis"] == "y9c" else "banks"
    noun += " above $1bn" if risk["risk"] in _OF_LARGE_BANKS else ""
    covered = f"{risk['date']}, for {risk['banks']:,} {noun} (usually {risk['usual_banks']:,})"
    if risk["is_current"]:
        return f"as of {covered}" + _PARTLY.get(risk["measure"], "")
    return f"NOT ASSESSED for this quarter: {risk['cause']}. Shown as of {covered}"


def _overflow(unlisted: list[dict], per_risk: int) -> str:
    return (
        f"Not shown: {_counted(unlisted)} that also qualif{'ies' if len(unlisted) == 1 else 'y'}, beyond the worst "
        f"{per_risk} of each risk and size class. See table watch_overflow, or raise watch.per_risk"
    )


def _entry(bank: Row, report_address: str) -> list[str]:
    ids = [bank["ticker"], f"RSSD {bank['rssd_id']}" if bank["rssd_id"] else bank["bank"]]
    facts = {risk.capitalize(): bank[f"{risk}_reason"] for risk in _RISKS} | {
        "Change": bank["change"],
        "Caution": bank["caution"],
        "Since": bank["failed_on"] and f"it failed on {bank['failed_on']}",
        "Page": f"{report_address}#bank/{bank['bank']}",
    }
    heading = f"{bank['name']} ({', '.join(filter(None, ids))}), {bank['total_assets']:,.0f} million in assets"
    return ["", heading, *(f"  {label:<13} {text}" for label, text in facts.items() if text)]
