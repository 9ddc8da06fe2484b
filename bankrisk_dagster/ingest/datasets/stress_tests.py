"""Bank-level stress test results: the Federal Reserve's file, or a plain table."""

import pandas as pd

from bankrisk_dagster.ingest.datasets.bank_ids import BANK_COLUMNS, banks_in, identified, names_a_bank
from bankrisk_dagster.ingest.datasets.loan_categories import GROUPS
from bankrisk_dagster.ingest.formats.rows import Rows
from bankrisk_dagster.ingest.formats.sheets import Header, Layout, Sheet, Tables

_POINTS = {"start": "actual", "end": "end", "min": "min"}
_RATIOS = [f"{ratio}_ratio_{point}" for ratio in ("common", "tier1", "total", "leverage") for point in _POINTS]
_SIZES = ["risk_weighted_assets_start", "risk_weighted_assets_end", "total_assets_start", "total_assets_end"]
_AMOUNTS = [
    *_SIZES,
    *("capital_start", "capital_end", "tier1_capital_end", "sovereign_buffer"),
    *("total_loss", "loan_loss", "trading_loss", "net_loss"),
]
_PLAIN = {
    "exercise": "exercise exercise_name",
    "start_date": "start_date",
    "disclosure_date": "disclosure_date",
    "scenario": "scenario scenario_name",
    "name": "name bank_name",
    **BANK_COLUMNS,
    **{name: name for name in [*_AMOUNTS, *_RATIOS, "threshold"]},
}

_FED = {
    "exercise": "exercise_name",
    "start_date": "dt_exercise_quarter",
    "rssd_id": "id_rssd",
    "scenario": "scenario_name",
    "name": "disclosure_legal_name",
}
_FED_RATIOS = [
    f"{ratio}_{point}_rat"
    for ratio in ("tier1_common", "common_equity_tier1", "tier1_capital", "total_capital", "tier1_leverage")
    for point in _POINTS.values()
]
_FED_LOSSES = ["loss_total_loan_amt", "loss_trading_counterparty_amt", "loss_securities_amt", "loss_other_amt"]
_FED_AMOUNTS = [
    *(f"rwa_{approach}_appr_{point}_amt" for approach in ("general", "standardized") for point in ("actual", "end")),
    *_FED_LOSSES,
    "income_pretax_net_amt",
]
_FED_CATEGORIES = {
    "first_liens": "loss_dom_first_mtg_rate",
    "junior_liens": "loss_dom_jr_lien_heloc_rate",
    **dict.fromkeys(GROUPS["cre"], "loss_dom_cre_loan_rate"),
    "ci": "loss_comml_ind_loan_rate",
    "cards": "loss_credit_card_loan_rate",
    "other_consumer": "loss_other_consumer_loan_rate",
    "other": "loss_other_loan_rate",
}


def _is_fed(header: Header) -> bool:
    return header.has(_FED["start_date"])


def _parse(sheet: Sheet) -> Tables:
    if _is_fed(sheet.header):
        return {"stress_test_results": _fed_results(sheet), "fed_loss_rates": _fed_loss_rates(sheet)}
    return {"stress_test_results": _plain_results(sheet).assign(loan_loss_rate=float("nan"))}


STRESS_TESTS = Layout(
    "the Federal Reserve's columns, or exercise, start_date and one of rssd_id and ticker",
    lambda header: _is_fed(header) or (header.has(_PLAIN["exercise"], "start_date") and names_a_bank(header)),
    _parse,
    needs={"exercise": _PLAIN["exercise"], "start_date": "start_date", "ticker": " ".join(BANK_COLUMNS.values())},
)


def _fed_results(sheet: Sheet) -> pd.DataFrame:
    sheet.require(*_FED.values())
    if absent := [
        name for name in [*_FED_RATIOS, *_FED_AMOUNTS] if not sheet.header.has(name) and "total_cap" not in name
    ]:
        sheet.origin.note("warning", f"has no column for {', '.join(absent)}")
    rows = sheet.rows(_FED | {name: name for name in [*_FED_RATIOS, *_FED_AMOUNTS, "loss_total_loan_rate"]})
    rows = identified(rows.where(~_is_total(rows)))
    given = pd.DataFrame(
        {name: rows.fractions(name, usual="percent") for name in _FED_RATIOS}
        | {name: rows.amounts(name, usual="billions") for name in _FED_AMOUNTS}
    )
    # Until 2015 the test was of Tier 1 common capital, over assets weighted by the general approach.
    is_cet1 = given[[f"tier1_common_{point}_rat" for point in _POINTS.values()]].isna().all(axis=1)
    results = _heading(rows, rows.quarter_ends("start_date"))
    for ours, theirs in _POINTS.items():
        common = given[f"common_equity_tier1_{theirs}_rat"].where(is_cet1, given[f"tier1_common_{theirs}_rat"])
        results[f"common_ratio_{ours}"] = common
        results[f"tier1_ratio_{ours}"] = given[f"tier1_capital_{theirs}_rat"]
        results[f"total_ratio_{ours}"] = given[f"total_capital_{theirs}_rat"]
        results[f"leverage_ratio_{ours}"] = given[f"tier1_leverage_{theirs}_rat"]
        if ours != "min":
            general, standardized = (given[f"rwa_{name}_appr_{theirs}_amt"] for name in ("general", "standardized"))
            results[f"risk_weighted_assets_{ours}"] = standardized.where(is_cet1, general)
            results[f"tier1_capital_{ours}"] = results[f"tier1_ratio_{ours}"] * standardized.fillna(general)
    results = results.assign(
        capital_definition=is_cet1.map({True: "cet1", False: "tier1_common"}).astype("str"),
        total_loss=given[_FED_LOSSES].sum(axis=1, skipna=False),
        loan_loss=given["loss_total_loan_amt"],
        loan_loss_rate=rows.fractions("loss_total_loan_rate", usual="percent"),
        trading_loss=given["loss_trading_counterparty_amt"],
        net_loss=-given["income_pretax_net_amt"],
    ).drop(columns="tier1_capital_start")
    return results.assign(**{name: float("nan") for name in [*_AMOUNTS, "threshold"] if name not in results})


def _is_total(rows: Rows) -> pd.Series:
    return rows.ids("rssd_id").isna() & rows.text("name").str.contains("participating", case=False)


def _fed_loss_rates(sheet: Sheet) -> pd.DataFrame:
    """All banks' rates in the severely adverse scenario. Of several totals, the widest has the largest loss."""
    rows = sheet.rows(_FED | {"loss": "loss_total_loan_amt"} | {name: name for name in _FED_CATEGORIES.values()})
    rows = rows.where(_is_total(rows) & rows.text("scenario").str.lower().str.endswith("severely adverse"))
    totals = pd.DataFrame({name: rows.fractions(column, usual="percent") for name, column in _FED_CATEGORIES.items()})
    totals = totals.assign(start_date=rows.quarter_ends("start_date"), loss=rows.numbers("loss")).dropna()
    widest = totals.sort_values("loss").drop_duplicates("start_date", keep="last").drop(columns="loss")
    return widest.melt("start_date", var_name="category", value_name="loss_rate")


def _plain_results(sheet: Sheet) -> pd.DataFrame:
    rows = sheet.rows(_PLAIN, report_others=True)
    if not any(name in rows for name in [*_AMOUNTS, *_RATIOS]):
        raise sheet.error("has no column of results, such as total_loss, capital_end or tier1_ratio_min")
    rows = identified(rows)
    results = _heading(rows, rows.dates("start_date")).assign(
        capital_definition="common",
        **{name: rows.amounts(name) for name in _AMOUNTS},
        **{name: rows.fractions(name) for name in [*_RATIOS, "threshold"]},
    )
    for name in _SIZES:
        rows.refuse(results[name] <= 0, name, "is not above zero")
    for name in ("total_loss", "loan_loss"):
        all_negative = (results[name] < 0) & (results[name].max() <= 0)
        rows.refuse(all_negative, name, "is negative, and no cell is positive; write losses as positive amounts")
    rows.refuse(results["sovereign_buffer"] < 0, "sovereign_buffer", "is negative")
    rows.refuse((results["threshold"] <= 0) | (results["threshold"] >= 1), "threshold", "is not a capital ratio")
    rows.refuse(results["disclosure_date"] < results["start_date"], "disclosure_date", "is before start_date")
    return results


def _heading(rows: Rows, start_dates: pd.Series) -> pd.DataFrame:
    """The columns that identify each row's bank and exercise."""
    heading = banks_in(rows).assign(
        exercise=rows.text("exercise", required=True),
        scenario=rows.text("scenario").str.lower().str.removeprefix("supervisory ").fillna("unnamed"),
        name=rows.text("name"),
        start_date=start_dates,
        disclosure_date=rows.dates("disclosure_date", required=False),
    )
    first = heading.groupby("exercise")["start_date"].transform("first")
    rows.refuse(start_dates != first, "start_date", "differs from that exercise's earlier rows")
    return heading
