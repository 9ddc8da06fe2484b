"""y9c/ and call/: the Federal Reserve's and the FFIEC's bulk files."""

from collections import defaultdict

import pandas as pd

from bankrisk_dagster.demo.books import INCOME_LINES
from bankrisk_dagster.demo.cast import Bank
from bankrisk_dagster.demo.forms import NOTHING, form_codes
from bankrisk_dagster.demo.packing import Files, zipped
from bankrisk_dagster.demo.paths import FIRST_FILING
from bankrisk_dagster.demo.sec_files import tax_id
from bankrisk_dagster.demo.world import World

Filing = dict[str, int]

_BILLION = 1_000_000  # in the books' thousands
_POR_HEADER = (
    '"IDRSSD"\tFDIC Certificate Number\tOCC Charter Number\tOTS Docket Number\tPrimary ABA Routing Number\t'
    "Financial Institution Name\tFinancial Institution Address\tFinancial Institution City\t"
    "Financial Institution State\tFinancial Institution Zip Code\tFinancial Institution Filing Type\t"
    "Last Date/Time Submission Updated On"
)


def y9c_files(world: World) -> Files:
    shares = {stock.firm_id: world.stocks[stock.ticker]["shares"] for stock in world.cast.stocks}
    quarters = defaultdict(list)
    for rssd_id, holder in world.cast.holders.items():
        if not holder.files_y9c:
            continue
        books = world.books[rssd_id].assign(tier=2 if holder.parent_id else 1, shares=1000)
        if rssd_id in shares:
            books["shares"] = shares[rssd_id].reindex(books.index, method="ffill").fillna(0).astype("int64")
        for date, filing in _filings(books).items():
            reduced = date >= pd.Timestamp("2019-12-31") and filing["assets"] < 5 * _BILLION
            codes = form_codes("y9c under $5bn" if reduced else "y9c", date)
            cells = {"RSSD9001": rssd_id, "RSSD9999": f"{date:%Y%m%d}", "RSSD9017": holder.name.upper()}
            cells["RSSD6191"] = tax_id(rssd_id)
            quarters[date].append(cells | {code: filing[line] for code, (_, line) in sorted(codes.items())})
    for date, rows in quarters.items():
        header = list(dict.fromkeys(code for row in rows for code in row))
        lines = [header, *([str(row.get(code, "")) for code in header] for row in rows)]
        text = "".join("^".join(line) + "\n" for line in lines)
        yield f"y9c/BHCF{date:%Y%m%d}.ZIP", zipped({f"BHCF{date:%Y%m%d}.txt": text})


def call_files(world: World) -> Files:
    quarters = defaultdict(list)
    for rssd_id, bank in world.cast.banks.items():
        for date, filing in _filings(world.books[rssd_id]).items():
            if date == bank.misfiled:
                filing["liabilities"] -= filing["assets"] // 20
            quarters[date].append((bank, filing))
    for date, filings in quarters.items():
        yield f"call/FFIEC CDR Call Bulk All Schedules {date:%m%d%Y}.zip", zipped(_call_members(date, filings))


def _filings(books: pd.DataFrame) -> dict[pd.Timestamp, Filing]:
    """Each quarter's lines as filed, with income for the year to date."""
    filed = books[FIRST_FILING:].assign(**{NOTHING: 0}, aoci_opt_out=1)
    filed[list(INCOME_LINES)] = filed[list(INCOME_LINES)].groupby(filed.index.year).cumsum()
    names = list(filed.columns)
    rows = zip(filed.index, filed.to_numpy().tolist(), strict=True)
    return {date: dict(zip(names, row, strict=True)) for date, row in rows}


def _call_form(bank: Bank, date: pd.Timestamp) -> str:
    if bank.foreign_deposits:
        return "031"
    return "051" if bank.size < 1000 and date.year >= 2017 else "041"


def _schedule_name(schedule: str, form: str, date: pd.Timestamp) -> str:
    if schedule == "RCE" and form == "031":
        return "RCEI"
    return "RCRI" if schedule == "RCR" and date.year >= 2015 else schedule


def _call_members(date: pd.Timestamp, filings: list[tuple[Bank, Filing]]) -> dict[str, str]:
    roster, submitted = [_POR_HEADER], f"{date + pd.Timedelta(days=30):%Y-%m-%d}T12:00:00"
    captions: dict[str, dict[str, str]] = defaultdict(dict)
    cells: dict[str, dict[int, Filing]] = defaultdict(lambda: defaultdict(dict))
    for bank, filing in filings:
        form = _call_form(bank, date)
        roster.append(
            f"{bank.rssd_id}\t{bank.fdic_cert}\t0\t0\t0\t{bank.name.upper()}\t\tNOWHERE\tZZ\t0\t{form}\t{submitted}"
        )
        names = {schedule: _schedule_name(schedule, form, date) for schedule in ("RCE", "RCR")}
        for code, (schedule, line) in form_codes(form, date).items():
            name = names.get(schedule, schedule)
            captions[name][code] = line
            if line != "uninsured_deposits" or filing["assets"] >= _BILLION:
                cells[name][bank.rssd_id][code] = filing[line]

    members = {f"FFIEC CDR Call Bulk POR {date:%m%d%Y}.txt": "\r\n".join(roster) + "\r\n"}
    for name, lines in sorted(captions.items()):
        codes = sorted(lines)
        rows = [['"IDRSSD"', *codes], ["", *(lines[code].upper().replace("_", " ") for code in codes)]]
        rows += [[str(i), *(str(row.get(code, "")) for code in codes)] for i, row in cells[name].items()]
        members[f"FFIEC CDR Call Schedule {name} {date:%m%d%Y}.txt"] = "".join("\t".join(r) + "\t\r\n" for r in rows)
    return members
