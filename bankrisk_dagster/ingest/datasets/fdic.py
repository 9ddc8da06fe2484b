"""The FDIC's financial totals and its list of failed banks."""

from itertools import chain
from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from bankrisk_dagster.ingest.datasets.precedence import file_ranks, resolve
from bankrisk_dagster.ingest.formats.bankfind_reply import reply_as_sheet
from bankrisk_dagster.ingest.formats.origin import Issue, Origin
from bankrisk_dagster.ingest.formats.rows import Rows
from bankrisk_dagster.ingest.formats.sheets import Header, Layout, Sheet, Tables

_SAME_SIZE_WITHIN = 0.1
_CERT = "cert fdic_cert cert_number"
_REPORT_DATE = "repdte report_date"
_FAILURE_DATE = "faildate closing_date failure_date"
_AMOUNTS = {"total_assets": "asset", "equity": "eq", "gross_loans": "lnlsgr", "nonperforming_loans": "nclnls"}
# Failure risk, run risk and the ratios use these where a file has them.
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
    "interest_income_ytd": "intinc",
    "interest_expense_ytd": "eintexp",
    "noninterest_income_ytd": "nonii",
    "noninterest_expense_ytd": "nonix",
    "amortization_ytd": "eamintan",
    "provision_ytd": "elnatr",
    "net_chargeoffs_ytd": "ntlnls",
    "tier2_capital": "rbct2",
    "multifamily_loans": "lnremult",
    "nonresidential_loans": "lnrenres",
    "investor_property_loans": "lnrenrot",
    "unsecured_cre_loans": "lncomre",
    "ci_loans": "lnci",
    "consumer_loans": "lncon",
    "residential_loans": "lnreres",
    "securities": "sc",
    "cash": "chbal",
    "intangibles": "intan",
    "earning_assets": "ernast",
    "card_loans": "lncrcd",
}
# The FDIC's own ratios, in percent.
_RATIOS = {
    "reported_roa": "roa",
    "reported_roe": "roe",
    "reported_net_interest_margin": "nimy",
    "reported_efficiency_ratio": "eeffr",
    "reported_noncurrent_ratio": "nclnlsr",
    "reported_net_chargeoff_ratio": "ntlnlsr",
    "reported_leverage_ratio": "rbc1aaj",
    "reported_cet1_ratio": "rbct1cer",
    "reported_total_capital_ratio": "rbcrwaj",
}
_MAY_BE_ZERO = ("reported_noncurrent_ratio", "reported_net_chargeoff_ratio")
FIELD_OF = _AMOUNTS | _FURTHER_AMOUNTS | _RATIOS
# Each is the guaranteed part of loans plus rebooked GNMA loans. The fields that end in PAR hold whole loans instead.
_GUARANTEED = {
    "guaranteed_bad_loans": ("p9gty", "p9gtygnm", "nagty", "nagtygnm"),
    "guaranteed_late_loans": ("p3gty", "p3gtygnm"),
}


def _is_header(header: Header) -> bool:
    return header.has(_CERT, _FAILURE_DATE) or header.has(_CERT, _REPORT_DATE)


def _parse(sheet: Sheet) -> Tables:
    if sheet.header.has(_FAILURE_DATE):
        return {"bank_failures": _failures(sheet)}
    fields = [*FIELD_OF.values(), *chain(*_GUARANTEED.values()), "estins"]
    if any(map(sheet.header.has, fields)):
        return {"fdic_financials": _financials(sheet)}
    if not sheet.origin.members:  # the SDI's zip has dozens of topics that no measure needs
        sheet.require("asset")
    return {}


def _parse_reply(reply: Any, origin: Origin) -> Tables:
    if not (sheet := reply_as_sheet(reply, origin)):
        return {}
    if not _is_header(sheet.header):
        raise origin.error("is a reply of BankFind with neither CERT and REPDTE nor CERT and FAILDATE")
    return _parse(sheet)


FDIC = Layout(
    "columns CERT, REPDTE and ASSET for financials, or CERT and FAILDATE (or Closing Date) for failures",
    _is_header,
    _parse,
    parse_json=_parse_reply,
    needs={"cert": _CERT, "repdte": _REPORT_DATE, "asset": "asset"},
)


def whole_financials(rows: pd.DataFrame, issues: list[Issue]) -> pd.DataFrame:
    """One row for each bank and quarter. Its blanks are filled from other files, unless they give it another size."""
    if rows.empty:
        return rows
    key = ["fdic_cert", "report_date"]
    if (is_shared := rows.duplicated(key, keep=False)).any():
        rivals = rows[is_shared].assign(rank=file_ranks(rows, ["report_date"], None)[is_shared])
        rivals = (
            rivals[::-1]
            .assign(lacks_size=rivals["total_assets"].isna())
            .sort_values(["lacks_size", "rank"], kind="stable")
        )
        size = rivals.groupby(key)["total_assets"].transform("first")
        agreeing = rivals[~((rivals["total_assets"] / size - 1).abs() > _SAME_SIZE_WITHIN)]
        resolve(rows, key, ["report_date"], None, issues)  # for its report of where they differ
        rows = pd.concat([rows[~is_shared], agreeing.groupby(key, as_index=False).first()[rows.columns]])
    for source, own in rows.groupby("source_file", observed=True):
        if absent := [field.upper() for name, field in _AMOUNTS.items() if own[name].isna().all()]:
            message = f"has no column for {', '.join(absent)}, and no other file gives that for its banks"
            issues.append(Issue("warning", PurePosixPath(str(source)).name, message, str(source)))
    return rows


def _financials(sheet: Sheet) -> pd.DataFrame:
    rows = sheet.rows(
        {
            "cert": _CERT,
            "date": _REPORT_DATE,
            "bank": "rssdid fed_rssd",
            "holder": "rssdhcr",
            "name": "namehcr",
            "own_name": "name namefull",
            "insured": "estins",
            "city": "city",
            "state": "stalp",
            **FIELD_OF,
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
            "city": rows.text("city"),
            "state": rows.text("state"),
            **{name: _ratio(rows, name) for name in _RATIOS},
            # The FDIC writes 0 for years in which it made no estimate.
            "insured_share": insured_share.where(insured_share > 0).clip(upper=1),
            **{
                name: sum(rows.amounts(field, usual="thousands") for field in fields)
                for name, fields in _GUARANTEED.items()
            },
        }
    )


def _ratio(rows: Rows, name: str) -> pd.Series:
    """The FDIC writes 0 for a ratio that does not apply."""
    ratios = rows.fractions(name, usual="percent")
    return ratios if name in _MAY_BE_ZERO else ratios.where(ratios != 0)


def _failures(sheet: Sheet) -> pd.DataFrame:
    place = {"city": "city", "state": "state pstalp", "buyer_name": "acquiring_institution bidname"}
    rows = sheet.rows({"cert": _CERT, "date": _FAILURE_DATE, "name": "name bank_name", "kind": "restype"} | place)
    # BankFind also lists banks that were given assistance and stayed open.
    rows = rows.where(rows.text("kind").str.upper() != "ASSISTANCE")
    numbered = rows.ids("cert").notna()
    if not numbered.all():
        sheet.origin.note("info", f"{(~numbered).sum():,} failures were left out: they have no certificate number")
    rows = rows.where(numbered)
    dates = rows.dates("date", usual="month_first")
    return pd.DataFrame(
        {"fdic_cert": rows.ids("cert"), "date": dates, **{name: rows.text(name) for name in ("name", *place)}}
    )
