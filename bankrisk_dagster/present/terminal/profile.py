"""One bank's latest measures on one screen."""

from datetime import date

from bankrisk_dagster.discovery import displayed
from bankrisk_dagster.engine.results import Results
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.present.banks import Bank, latest_row, printable
from bankrisk_dagster.present.figures import cautions_in
from bankrisk_dagster.present.notices import notices


def profile(results: Results, bank: Bank, day: date | None) -> str:
    text = []
    numbers: dict[str, int] = {}  # each caution is printed once, as a numbered note
    for label, line in displayed("show").items():
        if row := latest_row(results, line["table"], bank, day, **line.get("where", {})):
            column = line["column"]
            value = "missing" if row[column] is None else line["format"].format(row[column])
            remarks = [str(row.get("date") or row["report_date"]), row.get("basis", "")]
            if "fdic_cert" in row:
                remarks[1] = f"certificate {row['fdic_cert']}"
            elif "date" in row:
                remarks[1] = ""
            remarks.append("" if row.get("status", "ok") == "ok" else row["status"])
            if row[column] is not None and cautions_in(row):
                notes = sorted(numbers.setdefault(part, len(numbers) + 1) for part in cautions_in(row))
                remarks.append(f"caution {', '.join(map(str, notes))}")
            text.append(f"  {label:<27} {value:>22}   {'  '.join(filter(None, remarks))}")
    if not text:
        raise BankriskError(f"{bank} has no figures" + (f" as early as {day}" if day else ""))
    if numbers:
        text += ["", "Cautions", *(f"  {number}. {printable(caution)}" for caution, number in numbers.items())]
    for remark in displayed("remarks").values():
        row = latest_row(results, remark["table"], bank, day)
        if row and row.get(remark.get("only_with"), True):
            text += ["", printable(remark["text"].format_map({name: value or "none" for name, value in row.items()}))]
    issues = results.rows(
        "SELECT message FROM data_issues WHERE subject IN (?, ?) OR ends_with(subject, ?) ORDER BY 1",
        *(bank.ticker, str(bank.rssd_id), f"({bank.rssd_id})"),
    )
    if issues:
        text += ["", "Data issues", *(f"  {printable(issue['message'])}" for issue in issues)]
    return "\n".join([*(results.notices if day else notices(results)), str(bank), "", *text])
