"""Scenarios: economic paths in the Federal Reserve's layout, or loss rates by category."""

import re
import unicodedata

import pandas as pd

from bankrisk_dagster.ingest.datasets.loan_categories import CATEGORIES, GROUPS
from bankrisk_dagster.ingest.formats.rows import Rows
from bankrisk_dagster.ingest.formats.sheets import Header, Layout, Sheet, Tables

BUILT_IN = ("crisis_2008", "fed_calibrated")
HORIZON = 9
_NAME, _DATE, _LOSS_RATE = "scenario_name scenario", "date quarter", "loss_rate loss"
_LEVELS = {
    "unemployment": "unemployment_rate unemployment",
    "house_prices": "house_price_index_level house_price_index house_prices",
    "cre_prices": "commercial_real_estate_price_index_level commercial_real_estate_price_index cre_prices",
}
_ABROAD = "euro_area_real_gdp_growth"


def _is_header(header: Header) -> bool:
    is_path = header.has(_DATE) and any(map(header.has, [*_LEVELS.values(), _ABROAD]))
    return is_path or header.has("category", _LOSS_RATE)


def _parse(sheet: Sheet) -> Tables:
    if sheet.header.has("category"):
        return {"scenario_loss_rates": _loss_rates(sheet)}
    if sheet.header.has(_ABROAD) and not sheet.header.has(_LEVELS["unemployment"]):
        sheet.origin.note("info", "is an international scenario, which the projections do not use")
        return {}
    return {"scenario_paths": _paths(sheet)}


def _slug(text: str) -> str:
    return re.sub(r"\W+", "_", unicodedata.normalize("NFC", text).lower()).strip("_")


def _names(rows: Rows) -> pd.Series:
    names = rows.text("scenario").fillna(rows.origin.stems[-1]).map(_slug)
    if taken := set(names) & set(BUILT_IN):
        raise rows.origin.error(f"the scenario name {min(taken)} is taken by a built-in one")
    return names


def _paths(sheet: Sheet) -> pd.DataFrame:
    sheet.require(*_LEVELS.values())
    rows = sheet.rows({"scenario": _NAME, "date": _DATE, **_LEVELS})
    paths = pd.DataFrame(
        {
            "scenario": _names(rows),
            "date": rows.dates("date") + pd.offsets.QuarterEnd(0),
            "unemployment": rows.fractions("unemployment", usual="percent"),
            **{name: rows.numbers(name) for name in ("house_prices", "cre_prices")},
        }
    )
    paths["is_history"] = paths["scenario"].isin(["actual", "history", "historic"])
    for name in _LEVELS:
        rows.refuse(~(paths[name] > 0) & ~paths["is_history"], name, "must be a level above zero in every quarter")
    is_plausible = paths["unemployment"].between(0.005, 0.5) | paths["is_history"]
    rows.refuse(~is_plausible, "unemployment", "is not an unemployment rate in percent")
    for name, own in paths.groupby("scenario"):
        quarters = own["date"].sort_values().dt.to_period("Q")
        if quarters.tolist() != list(pd.period_range(quarters.iloc[0], periods=len(own))):
            raise sheet.origin.error(f"the scenario {name} must have each quarter once, with none left out")
        if len(own) < HORIZON and not own["is_history"].any():
            raise sheet.origin.error(f"the scenario {name} has {len(own)} quarters, and needs {HORIZON}")
        paths.loc[own.index, "scenario"] = _dated_name(str(name), own["is_history"].any(), quarters)
    return paths.dropna()


def _dated_name(name: str, is_history: bool, quarters: pd.Series) -> str:
    """The Federal Reserve uses the same names every year, and revises its history."""
    if is_history:
        return f"history_to_{quarters.iloc[-1]}".lower()
    if name.startswith("supervisory_"):
        return f"{name.removeprefix('supervisory_')}_{quarters.iloc[0]}".lower().removesuffix("q1")
    return name


def _loss_rates(sheet: Sheet) -> pd.DataFrame:
    rows = sheet.rows({"scenario": _NAME, "category": "category", "loss_rate": _LOSS_RATE}, report_others=True)
    names = rows.text("category", required=True).map(_slug).replace({"c_i": "ci"})
    given = pd.DataFrame({"scenario": _names(rows), "name": names, "loss_rate": rows.fractions("loss_rate")})
    rows.refuse(~names.isin(GROUPS), "category", f"is none of {', '.join(GROUPS)}")
    rows.refuse(given.duplicated(["scenario", "name"]), "category", "is given twice")
    rows.refuse(~given["loss_rate"].between(0, 1), "loss_rate", "must be between 0 and 100%")
    given = given.assign(category=names.map(GROUPS), place=names.map(list(GROUPS).index)).explode("category")
    rates = given.sort_values("place").drop_duplicates(["scenario", "category"], keep="last")
    for name, own in rates.groupby("scenario"):
        if lacking := [category for category in CATEGORIES if category not in set(own["category"])]:
            cause = f"the scenario {name} has no rate for {', '.join(lacking)}"
            raise sheet.origin.error(f"{cause}; a row for the category `all` covers the rest")
    return rates[["scenario", "category", "loss_rate"]].reset_index(drop=True)


SCENARIOS = Layout(
    "Date, Unemployment rate and the two price indices of the Federal Reserve's layout, or category and loss_rate",
    _is_header,
    _parse,
)
