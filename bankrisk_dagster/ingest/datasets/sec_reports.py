"""Each 10-K and 10-Q as one row: its balance sheet and its share count, with filers' slips repaired or refused.

A report is judged only by itself and by those filed before it, so a later filing never changes an earlier row.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from datetime import date

import pandas as pd

from bankrisk_dagster.ingest.datasets.sec_tags import BALANCE_SHEET_SHARES, COVER_SHARES, TOTAL_EQUITY

# Values by tag and date. A filing may give several, as for two classes of stock.
Facts = dict[str, dict[date, set[float]]]

_MILLION = 1e6
_SAME_WITHIN = 0.001
_USUAL_BOOK_VALUE_A_SHARE = (0.5, 3000)
_USUAL_COVER_RATIO = (0.7, 5)
_COVER_DAYS_BEFORE_FILING = 100


@dataclass
class Report:
    """Amounts are in millions of dollars, and counts in millions of shares."""

    cik: int
    accession: str
    form: str
    filed: date
    source_file: str
    report_date: date | None = None
    total_liabilities: float | None = None
    total_assets: float | None = None
    equity: float | None = None
    shares: float | None = None
    shares_date: date | None = None
    shares_tag: str | None = None
    balance_sheet_shares: float | None = None
    notes: list[str] = field(default_factory=list)


def sec_reports(facts: pd.DataFrame) -> pd.DataFrame:
    """`facts` has the columns of table `sec_facts`. The result has those of `sec_reports`."""
    rows = [
        asdict(report) | {"note": "; ".join(report.notes) or None}
        for _, own in (facts.groupby("cik") if len(facts) else [])
        for report in _reports_of_one_filer(own)
    ]
    return pd.DataFrame(rows)


def _reports_of_one_filer(facts: pd.DataFrame) -> Iterator[Report]:
    reports: dict[str, Report] = {}
    values: dict[str, Facts] = defaultdict(lambda: defaultdict(lambda: defaultdict(set)))
    days = facts.assign(filed=pd.to_datetime(facts["filed"]).dt.date, date=pd.to_datetime(facts["date"]).dt.date)
    for fact in days.sort_values(["filed", "accession"]).itertuples():
        reports.setdefault(fact.accession, Report(fact.cik, fact.accession, fact.form, fact.filed, fact.source_file))
        values[fact.accession][fact.tag][fact.date].add(fact.value / _MILLION)
    earlier: list[Report] = []
    for accession, report in reports.items():
        _add_balance_sheet(report, values[accession])
        _add_shares(report, values[accession], earlier)
        _note_restatement(report, earlier)
        earlier.append(report)
        yield report


def _single(facts: Facts, tag: str, day: date | None) -> float | None:
    """The filing's value, unless it has none or gives several that differ."""
    found = facts[tag].get(day) if day else None
    return max(found) if found and max(found) - min(found) <= _SAME_WITHIN * abs(max(found)) else None


def _add_balance_sheet(report: Report, facts: Facts) -> None:
    """Take the latest date for which the filing gives liabilities, or assets and equity."""
    days = {day for tag in ("Liabilities", "Assets", "LiabilitiesAndStockholdersEquity") for day in facts[tag]}
    if any(day > report.filed for day in days):
        report.notes.append(f"balance sheet of {max(days)} refused: it is dated after the filing")
    for day in sorted((day for day in days if day <= report.filed), reverse=True):
        assets = _single(facts, "Assets", day) or _single(facts, "LiabilitiesAndStockholdersEquity", day)
        equity, total_equity = _single(facts, "StockholdersEquity", day), _single(facts, TOTAL_EQUITY, day)
        with_minority = None if equity is None else equity + (_single(facts, "MinorityInterest", day) or 0)
        # Some filers put a single line of their equity statement under the tag for its total.
        totals = [total for total in (with_minority, total_equity) if total is not None]
        liabilities = _single(facts, "Liabilities", day)
        if liabilities is None and assets is not None and totals:
            liabilities = assets - max(totals)
        if liabilities is None:
            continue
        if liabilities <= 0 or not _adds_up(assets, liabilities, totals):
            report.notes.append(f"balance sheet of {day} refused: its liabilities do not fit its assets and equity")
            return
        report.report_date, report.total_liabilities, report.total_assets = day, liabilities, assets
        report.equity = total_equity if equity is None else equity
        return


def _adds_up(assets: float | None, liabilities: float, equities: list[float]) -> bool:
    """Redeemable stock stands between liabilities and equity, so the sum may fall a little short of the assets."""
    if assets is None or not equities:
        return assets is None or 0.01 < liabilities / assets < 2
    return any(abs(assets - liabilities - equity) <= 0.05 * assets for equity in equities)


def _add_shares(report: Report, facts: Facts, earlier: list[Report]) -> None:
    """Take the count on the filing's cover, or the balance sheet's where the cover has none."""
    tag = COVER_SHARES if facts[COVER_SHARES] else BALANCE_SHEET_SHARES
    if not facts[tag]:
        return
    day = max(facts[tag])
    count, in_balance_sheet = _single(facts, tag, day), _single(facts, BALANCE_SHEET_SHARES, report.report_date)
    if count is None:
        report.notes.append(f"share count refused: the filing gives {len(facts[tag][day])} different ones for {day}")
        return
    if count <= 0:
        report.notes.append("share count refused: it is zero, as before a first sale of stock")
        return
    last_count = next((other.shares for other in reversed(earlier) if other.shares), None)
    if (scale := _wrong_unit(count, last_count or in_balance_sheet, report.equity)) != 1:
        count *= scale
        report.notes.append(f"share count multiplied by {scale:g}: it was filed in the wrong unit")
    report.shares, report.shares_date, report.shares_tag = count, _count_date(report, day, tag), tag
    if in_balance_sheet:
        scale = _wrong_unit(in_balance_sheet, count, report.equity)
        report.balance_sheet_shares = in_balance_sheet * scale
        if scale != 1 and tag == COVER_SHARES:
            report.notes.append(f"the balance sheet's share count is multiplied by {scale:g} to fit the cover's")
        _check_cover(report, last_count)


def _count_date(report: Report, day: date, tag: str) -> date:
    """A cover's count is of a day between the balance sheet and the filing."""
    if day > report.filed:
        report.notes.append(f"share count is dated {day}, after the filing, and is taken as of the day it was filed")
        return report.filed
    year_later = (pd.Timestamp(day) + pd.DateOffset(years=1)).date()
    is_early = tag == COVER_SHARES and report.report_date and day < report.report_date <= year_later
    if is_early and 0 <= (report.filed - year_later).days <= _COVER_DAYS_BEFORE_FILING:
        report.notes.append(f"share count is dated {day}, a year too early, and is taken as of {year_later}")
        return year_later
    return day


def _check_cover(report: Report, last_count: float | None) -> None:
    """A merger can lift the cover's count above the balance sheet's, but nothing puts it far below."""
    if not (report.shares and report.balance_sheet_shares and report.report_date):
        return
    ratio = report.shares / report.balance_sheet_shares
    if _USUAL_COVER_RATIO[0] <= ratio <= _USUAL_COVER_RATIO[1] or (last_count and _is_near(report.shares, last_count)):
        return
    found = f"the cover's share count is {ratio:.3g} times the balance sheet's"
    if last_count and _is_near(report.balance_sheet_shares, last_count):
        report.notes.append(f"{found}, which fits the filing before and is used")
        report.shares, report.shares_date = report.balance_sheet_shares, report.report_date
        report.shares_tag = BALANCE_SHEET_SHARES
    else:
        report.notes.append(f"{found}, and no other filing tells which is right")


def _is_near(count: float, other: float) -> bool:
    return 0.8 <= count / other <= 1.25


def _wrong_unit(count: float, other_count: float | None, equity: float | None) -> float:
    """The factor that brings a count beside another, if its own size makes the book value of a share absurd."""
    low, high = _USUAL_BOOK_VALUE_A_SHARE
    if not other_count or (equity and equity > 0 and low <= equity / count <= high):
        return 1
    return next((scale for scale in (1e-3, 1e3, 1e-6, 1e6) if 0.5 < count * scale / other_count < 2), 1)


def _note_restatement(report: Report, earlier: list[Report]) -> None:
    for value, day in (("total_liabilities", "report_date"), ("shares", "shares_date")):
        ours, when = getattr(report, value), getattr(report, day)
        before = next((getattr(other, value) for other in reversed(earlier) if getattr(other, day) == when), None)
        if ours and before and abs(ours / before - 1) > _SAME_WITHIN:
            change = f"{value.replace('_', ' ')} of {when} restated by {ours / before - 1:+.1%}"
            report.notes.append(f"{change}, which counts only from the day of this filing")
