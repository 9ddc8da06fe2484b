"""What `bankrisk check` prints."""

from itertools import groupby

from bankrisk_dagster.checking.files import FileSurvey
from bankrisk_dagster.checking.survey import Survey

_TICKERS_SHOWN = 6
_FINDINGS_SHOWN = 8


def describe_file(file: FileSurvey) -> str:
    if file.error:
        return f"  {file.name}: CANNOT BE READ, see below"
    tickers = sorted(file.tickers)
    more = f" and {len(tickers) - _TICKERS_SHOWN:,} more" if len(tickers) > _TICKERS_SHOWN else ""
    facts = [
        ", ".join(f"{count:,} rows of {table}" for table, count in file.rows.items()) or "no rows",
        ", ".join(tickers[:_TICKERS_SHOWN]) + more,
        " to ".join(sorted({min(file.dates), max(file.dates)})) if file.dates else "",
        *file.taken_as,
    ]
    return f"  {file.name}: " + "; ".join(filter(None, facts))


def verdict(survey: Survey) -> str:
    """Doubts, then what the folder supports, and last the files that would stop a run."""
    lines = []
    doubts = sorted((issue.source, issue.subject, issue.message) for issue in survey.issues if _is_doubt(*issue[:3:2]))
    lines += ["", "Doubtful or repaired" if doubts else "Nothing looks doubtful."]
    for source, found in groupby(doubts, key=lambda doubt: doubt[0]):
        own = [
            f"  {source}: {message if subject in source else f'{subject}: {message}'}" for _, subject, message in found
        ]
        lines += own[:_FINDINGS_SHOWN]
        if len(own) > _FINDINGS_SHOWN:
            lines.append(f"  {source}: {len(own) - _FINDINGS_SHOWN:,} more, which a run lists in data_issues")
    lines += ["", "Measures, tried on some quarters of the filings" if survey.is_sample else "Measures"]
    lines += [f"  {measure:<32}{f'no: {cause}' if cause else 'yes'}" for measure, cause in survey.obstacles.items()]
    if survey.errors:
        lines += ["", "What would stop a run", *(f"  {error}" for error in survey.errors)]
    if errors := [file.error.replace("\n", "\n  ") for file in survey.files if file.error]:
        lines += ["", f"Files that cannot be read: {len(errors)}", *(f"  {error}" for error in errors)]
        lines.append("A run publishes nothing until these are mended or removed. The measures above are without them.")
    return "\n".join(lines)


def _is_doubt(severity: str, message: str) -> bool:
    return severity == "warning" or message.startswith(("repaired", "columns not read"))
