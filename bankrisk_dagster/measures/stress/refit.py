"""Estimates the coefficients in `seeds/reference/loss_*.csv`: `python -m bankrisk_dagster.measures.stress.refit -h`."""

import argparse
from collections.abc import Sequence
from functools import reduce
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm

from bankrisk_dagster.ingest.datasets.loan_categories import CATEGORIES
from bankrisk_dagster.locations import REFERENCE_DIR
from bankrisk_dagster.measures.stress.loss_model import CRISIS, DRIVER_OF, JUNIOR_SHARE, LAST_FITTED, SIZES, drivers

# Y-9C items: balances, charge-offs, recoveries.
_ITEMS = {
    "first_liens": ("5367", "C234", "C217"),
    "junior_liens": ("5368 1797", "C235 5411", "C218 5412"),
    "construction": ("F158 F159", "C891 C893", "C892 C894"),
    "multifamily": ("1460", "3588", "3589"),
    "nonresidential": ("F160 F161", "C895 C897", "C896 C898"),
    "ci": ("1763 1764", "4645 4646", "4617 4618"),
    "cards": ("B538", "B514", "B515"),
    "other_consumer": ("B539 K137 K207", "K129 K205", "K133 K206"),
    "total": ("2122", "4635", "4605"),
}
_DOMESTIC_ITEMS = ("5367", "5368", "1797", "1460")
# Small banks' totals cannot tell more categories apart: alone, their home loans come out at less than nothing.
_FITTED_TOGETHER = {"construction": ["construction"], "rest": [name for name in CATEGORIES if name != "construction"]}
_HISTORY = {
    "Unemployment rate": "unemployment",
    "House Price Index (Level)": "house_prices",
    "Commercial Real Estate Price Index (Level)": "cre_prices",
}


def industry_rates(totals: pd.DataFrame) -> pd.DataFrame:
    """Net charge-offs in each quarter over the balance at its end, which is of the same filers."""
    items = totals.pivot_table(index="quarter_end", columns="mdrm", values="value")
    items.index = pd.PeriodIndex(items.index, freq="Q")

    def summed(codes: str) -> pd.Series:
        names = [("BHDM" if code in _DOMESTIC_ITEMS else "BHCK") + code for code in codes.split()]
        return items[names].sum(axis=1, skipna=False)

    balances = pd.DataFrame({name: summed(codes[0]) for name, codes in _ITEMS.items()})
    to_date = pd.DataFrame({name: summed(codes[1]) - summed(codes[2]) for name, codes in _ITEMS.items()})
    losses = to_date - to_date.groupby(to_date.index.year).shift(fill_value=0)
    # The totals have no other consumer loans before 2011. They keep their first share, and their ratio to card losses.
    rates, known = losses / balances, slice("2011Q2", LAST_FITTED)
    share = (balances["other_consumer"] / balances["total"]).dropna().iloc[0]
    like_cards = rates["cards"] * rates["other_consumer"][known].mean() / rates["cards"][known].mean()
    balances["other_consumer"] = balances["other_consumer"].fillna(share * balances["total"])
    losses["other_consumer"] = losses["other_consumer"].fillna(like_cards * balances["other_consumer"])
    for amounts in (balances, losses):
        amounts["other"] = amounts["total"] - amounts.drop(columns="total").sum(axis=1, skipna=False)
    return (losses / balances)[list(CATEGORIES)].loc["2002Q1":]


def loss_models(rates: pd.DataFrame, history: pd.DataFrame) -> pd.DataFrame:
    """Each rate on its lag and one driver."""
    levels = history.rename(columns=_HISTORY).set_axis(pd.PeriodIndex(history["Date"].str.replace(" ", ""), freq="Q"))
    moves, rows = drivers(levels.assign(unemployment=levels["unemployment"] / 100)), []
    for category, driver in DRIVER_OF.items():
        sample = pd.DataFrame({"rate": rates[category], "lag": rates[category].shift(), "slope": moves[driver]})
        sample = sample.loc[:LAST_FITTED].dropna()
        fit = sm.OLS(sample["rate"], sm.add_constant(sample[["lag", "slope"]])).fit()
        rows.append((category, *fit.params, fit.rsquared, len(sample)))
    return pd.DataFrame(rows, columns=["category", "intercept", "persistence", "slope", "r_squared", "quarters"])


def size_factors(rates: pd.DataFrame, fdic: pd.DataFrame) -> pd.DataFrame:
    """Small banks' losses in the crisis on those that their loans of 2007 had at the industry's rates."""
    fdic = fdic.assign(quarter=fdic["REPDTE"].dt.to_period("Q"))
    start = fdic[(fdic["quarter"] == "2007Q4") & (fdic["LNLSGR"] > 0.2 * fdic["ASSET"])].set_index("CERT")
    banks = pd.DataFrame(
        {
            "first_liens": (1 - JUNIOR_SHARE) * start["LNRERES"],
            "junior_liens": JUNIOR_SHARE * start["LNRERES"],
            "construction": start["LNRECONS"],
            "multifamily": start["LNREMULT"],
            "nonresidential": start["LNRENRES"],
            "ci": start["LNCI"],
            "cards": start["LNCRCD"],
            "other_consumer": start["LNCON"] - start["LNCRCD"],
        }
    ).div(start["LNLSGR"], axis=0)
    implied = banks.assign(other=(1 - banks.sum(axis=1, skipna=False)).clip(0)) * rates.loc[CRISIS:][:9].sum()
    terms = pd.DataFrame({name: implied[parts].sum(axis=1, skipna=False) for name, parts in _FITTED_TOGETHER.items()})
    terms["loss"], rows = _crisis_loss_rates(fdic), []
    for smallest, largest in zip((0, *SIZES), SIZES, strict=False):
        sample = terms[(start["ASSET"] / 1000).between(smallest, largest, "left")].dropna()
        fit = sm.OLS(sample["loss"], sample.drop(columns="loss")).fit()
        rows += [
            (largest, category, fit.params[name], fit.bse[name], len(sample))
            for name, parts in _FITTED_TOGETHER.items()
            for category in parts
        ]
    return pd.DataFrame(rows, columns=["assets_below", "category", "factor", "standard_error", "banks"])


def _crisis_loss_rates(fdic: pd.DataFrame) -> pd.Series:
    """Provisions less the rise in the allowance, over loans. A bank that failed counts for as long as it filed."""
    wide = fdic[fdic["quarter"].between(pd.Period("2008Q1"), pd.Period(CRISIS) + 8)].pivot(
        index="quarter", columns="CERT"
    )
    to_date = wide["ELNATR"]
    provisions = to_date - to_date.groupby(to_date.index.year).shift(fill_value=0)
    rates = ((provisions - wide["LNATRES"].diff()) / wide["LNLSGR"].shift().replace(0, np.nan)).loc[CRISIS:]
    # A purchase restarts a bank's year and resets its allowance, which gives any figure at all.
    return rates.sum(min_count=1).clip(0, 0.5)


def _read(path: Path) -> pd.DataFrame:
    return pd.read_parquet(path) if path.suffix == ".parquet" else pd.read_csv(path)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Estimate the loss rates and coefficients of the projections.")
    parser.add_argument(
        "totals", type=Path, help="the industry's Y-9C totals, with columns quarter_end, mdrm and value"
    )
    parser.add_argument("history", type=Path, help="the Federal Reserve's Historic_Domestic file")
    parser.add_argument(
        "fdic", type=Path, nargs="+", help="BankFind financials of 2007-10, which may be split by column"
    )
    parser.add_argument("--to", type=Path, default=REFERENCE_DIR, help="default: the package's own files")
    given = parser.parse_args(arguments)
    rates = industry_rates(_read(given.totals))
    parts = [_read(path).astype({"CERT": int, "REPDTE": str}) for path in given.fdic]
    parts = [part.assign(REPDTE=pd.to_datetime(part["REPDTE"])) for part in parts]
    fdic = reduce(lambda one, other: one.merge(other, on=["CERT", "REPDTE"]), parts)
    tables = {
        "loss_history": rates.rename_axis("quarter").reset_index(),
        "loss_models": loss_models(rates, _read(given.history)),
        "loss_size_factors": size_factors(rates, fdic),
    }
    for name, table in tables.items():
        table.to_csv(given.to / f"{name}.csv", index=False, float_format="%.4g", lineterminator="\n")


if __name__ == "__main__":
    main()
