"""The studies' own inputs, told apart by their columns: firm characteristics, new loans, borrowers and credit."""

import pandas as pd

from bankrisk_dagster.ingest.datasets.bank_ids import BANK_COLUMNS, banks_in, identified, names_a_bank
from bankrisk_dagster.ingest.formats.labels import label
from bankrisk_dagster.ingest.formats.rows import Rows
from bankrisk_dagster.ingest.formats.sheets import Header, Layout, Sheet, Tables

_BORROWER = "borrower borrower_id"
_DATE = "date observation_date quarter"
_CREDIT_TO_GDP = "credit_to_gdp quspam770a"  # the second is FRED's name for the BIS series
_EXPOSURES = ("oil_exposure", "sector_exposure")
_CHARACTERISTICS = (*_EXPOSURES, "real_estate_beta", "primary_dealer")
_ANSWERS = dict.fromkeys(("1", "1.0", "true", "yes", "y"), 1.0) | dict.fromkeys(("0", "0.0", "false", "no", "n"), 0.0)
# By how the type starts, as in `Term Loan B` and `Revolver/Line >= 1 Yr.`
_LOAN_TYPES = {"term loan": ("term", "delaydrawterm"), "credit line": ("creditline", "lineofcredit", "revolv", "364")}


def _is_header(header: Header) -> bool:
    if header.has(_DATE, _CREDIT_TO_GDP) or header.has(_DATE, "has_credit_line"):
        return True
    return names_a_bank(header) and any(map(header.has, (_BORROWER, *_CHARACTERISTICS)))


def _parse(sheet: Sheet) -> Tables:
    if sheet.header.has(_CREDIT_TO_GDP):
        return {"credit_series": _credit(sheet)}
    if sheet.header.has("has_credit_line"):
        return {"borrower_prices": _borrowers(sheet)}
    if sheet.header.has(_BORROWER):
        return {"new_loans": _loans(sheet)}
    return {"firm_characteristics": _characteristics(sheet)}


STUDIES = Layout(
    f"rssd_id or ticker, with borrower for loans or with any of {', '.join(_CHARACTERISTICS)}; "
    "or date with credit_to_gdp or has_credit_line",
    _is_header,
    _parse,
)


def _credit(sheet: Sheet) -> pd.DataFrame:
    rows = sheet.rows({"date": _DATE, "ratio": _CREDIT_TO_GDP}, report_others=True)
    return pd.DataFrame(
        {"date": rows.dates("date"), "credit_to_gdp": rows.fractions("ratio", "fraction", largest=5)}
    ).dropna()


def _borrowers(sheet: Sheet) -> pd.DataFrame:
    columns = {
        "borrower": f"{_BORROWER} ticker",
        "date": _DATE,
        "price": "adj_close close price",
        "line": "has_credit_line",
    }
    sheet.require(*columns.values())
    rows = sheet.rows(columns, report_others=True)
    prices, lines = rows.numbers("price"), _yes_or_no(rows, "line")
    rows.refuse(prices <= 0, "price", "is not above zero")
    rows.refuse(lines.isna(), "line", "must be yes or no")
    names = rows.text("borrower", required=True).str.upper()
    return pd.DataFrame(
        {"borrower": names, "date": rows.dates("date"), "price": prices, "has_credit_line": lines == 1}
    ).dropna()


def _characteristics(sheet: Sheet) -> pd.DataFrame:
    date = "date report_date as_of"
    sheet.require(date)
    columns = {"date": date, **BANK_COLUMNS, **{name: name for name in _CHARACTERISTICS}}
    rows = identified(sheet.rows(columns, report_others=True))
    exposures = {name: rows.fractions(name) for name in _EXPOSURES}
    for name, values in exposures.items():
        rows.refuse((values < 0) | (values > 1), name, "is not a share of assets")
    wide = pd.DataFrame({"bank": banks_in(rows)["bank"], "date": rows.dates("date"), **exposures}).assign(
        real_estate_beta=rows.numbers("real_estate_beta"), primary_dealer=_yes_or_no(rows, "primary_dealer")
    )
    return wide.melt(["bank", "date"], var_name="characteristic").dropna()


def _yes_or_no(rows: Rows, name: str) -> pd.Series:
    answers = rows.text(name).str.lower().map(_ANSWERS).astype(float)
    others = rows.where(answers.isna())
    numbers = others.numbers(name)
    others.refuse(numbers.notna() & ~numbers.isin([0, 1]), name, "is not 1, 0, yes or no")
    return answers.fillna(numbers)


def _loans(sheet: Sheet) -> pd.DataFrame:
    date = "date origination_date start_date"
    sheet.require(date, "loan_type")
    columns = {"borrower": _BORROWER, "date": date, "loan_type": "loan_type", "amount": "amount loan_amount"}
    rows = identified(sheet.rows(columns | BANK_COLUMNS, report_others=True))
    types = rows.text("loan_type", required=True)
    kinds = {spelling: _loan_type(spelling) for spelling in types.unique()}
    if others := sorted(set(kinds.values()) - set(_LOAN_TYPES)):
        sheet.origin.note(
            "info", f"loan types that count as neither term loan nor credit line: {', '.join(others[:10])}"
        )
    loans = banks_in(rows).assign(
        borrower=rows.text("borrower", required=True).str.upper(),
        date=rows.dates("date"),
        loan_type=types.map(kinds).astype("str"),
        amount=rows.amounts("amount"),
    )
    rows.refuse(loans["amount"] < 0, "amount", "is negative")
    # Two loans on one day are two loans, while one loan in two files is one.
    return loans.assign(sequence=loans.groupby(["borrower", "bank", "loan_type", "date"]).cumcount() + 1)


def _loan_type(spelling: str) -> str:
    return next((kind for kind, starts in _LOAN_TYPES.items() if label(spelling).startswith(starts)), spelling.lower())
