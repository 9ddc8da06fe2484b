"""The FDIC's financial totals and its list of failed banks."""

import pandas as pd

from bankrisk_dagster.ingest.formats.sheets import Layout, Sheet, Tables

_CERT = "cert fdic_cert cert_number"
_REPORT_DATE = "repdte report_date"
_FAILURE_DATE = "faildate closing_date failure_date"
_AMOUNTS = {"total_assets": "asset", "equity": "eq", "gross_loans": "lnlsgr", "nonperforming_loans": "nclnls"}
# Failure risk and run risk use these where a file has them.
_FURTHER_AMOUNTS = {
    "net_income_ytd": "netinc",
    "foreclosed_property": "ore",
    "late_assets": "p3asset",
    "loan_loss_reserve": "lnatres",
    "deposits": "dep",
    "core_deposits": "coredep",
    "brokered_deposits": "bro",
    "construction_loans": "lnrecons",
    "tier1_capital": "rbct1j",
}
# Each is the guaranteed part of loans plus rebooked GNMA loans. The fields that end in PAR hold whole loans instead.
_GUARANTEED = {
    "guaranteed_bad_loans": ("p9gty", "p9gtygnm", "nagty", "nagtygnm"),
    "guaranteed_late_loans": ("p3gty", "p3gtygnm"),
}


def _parse(sheet: Sheet) -> Tables:
    if sheet.header.has(_FAILURE_DATE):
        return {"bank_failures": _failures(sheet)}
    return {"fdic_financials": _financials(sheet)}


FDIC = Layout(
    "columns CERT, REPDTE and ASSET for financials, or CERT and FAILDATE (or Closing Date) for failures",
    lambda header: header.has(_CERT, _FAILURE_DATE) or header.has(_CERT, _REPORT_DATE, _AMOUNTS["total_assets"]),
    _parse,
    needs={"cert": _CERT, "repdte": _REPORT_DATE, "asset": "asset"},
)


def _financials(sheet: Sheet) -> pd.DataFrame:
    if absent := [field.upper() for field in _AMOUNTS.values() if not sheet.header.has(field)]:
        sheet.origin.note("warning", f"has no column for {', '.join(absent)}")
    rows = sheet.rows(
        {
            "cert": _CERT,
            "date": _REPORT_DATE,
            "bank": "rssdid fed_rssd",
            "holder": "rssdhcr",
            "name": "namehcr",
            "own_name": "name namefull",
            "insured": "estins",
            **_AMOUNTS,
            **_FURTHER_AMOUNTS,
            **{field: field for fields in _GUARANTEED.values() for field in fields},
        }
    )
    insured_share = rows.fractions("insured", usual="percent")
    return pd.DataFrame(
        {
            "fdic_cert": rows.ids("cert", required=True),
            "report_date": rows.quarter_ends("date"),
            "rssd_id": rows.ids("bank"),
            "holder_rssd_id": rows.ids("holder"),
            "holder_name": rows.text("name"),
            **{name: rows.amounts(name, usual="thousands") for name in _AMOUNTS | _FURTHER_AMOUNTS},
            "name": rows.text("own_name"),
            # The FDIC writes 0 for years in which it made no estimate.
            "insured_share": insured_share.where(insured_share > 0).clip(upper=1),
            **{
                name: sum(rows.amounts(field, usual="thousands") for field in fields)
                for name, fields in _GUARANTEED.items()
            },
        }
    )


def _failures(sheet: Sheet) -> pd.DataFrame:
    rows = sheet.rows({"cert": _CERT, "date": _FAILURE_DATE, "name": "name bank_name", "kind": "restype"})
    # BankFind also lists banks that were given assistance and stayed open.
    rows = rows.where(rows.text("kind").str.upper() != "ASSISTANCE")
    numbered = rows.ids("cert").notna()
    if not numbered.all():
        sheet.origin.note("info", f"{(~numbered).sum():,} failures were left out: they have no certificate number")
    rows = rows.where(numbered)
    dates = rows.dates("date", usual="month_first")
    return pd.DataFrame({"fdic_cert": rows.ids("cert"), "date": dates, "name": rows.text("name")})
