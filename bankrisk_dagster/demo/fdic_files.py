"""fdic/: totals for the cast's banks and a crowd of tiny ones, which fail as their loans go bad."""

import numpy as np
import pandas as pd

from bankrisk_dagster.demo.packing import Files, csv, gzipped
from bankrisk_dagster.demo.paths import QUARTERS, Random, wander, years
from bankrisk_dagster.demo.world import World

_TINY_BANKS = 240
_TINY_CERTS = 8_000_000
_REPORT_DATES = QUARTERS.strftime("%Y%m%d")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")  # whatever the locale
_FAILURE_COLUMNS = ("Bank Name", "City", "State", "Cert", "Acquiring Institution", "Closing Date")
_FIRST_LISTED_FAILURE = pd.Timestamp("2000-10-01")


def fdic_files(world: World) -> Files:
    totals, failures = [], []
    for rssd_id, bank in world.cast.banks.items():
        books = world.books[rssd_id]
        bad_loans = books["past_due"] + books["nonaccrual"]
        own = _totals(bank.fdic_cert, bank.name, np.column_stack([books[["assets", "equity", "loans"]], bad_loans]))
        deposits, income = books["domestic_deposits"], books["net_income"].groupby(books.index.year).cumsum()
        insured = (100 - 100 * books["uninsured_deposits"] / deposits).round(1)
        deposits, wholesale = deposits + books["foreign_deposits"], books["foreign_deposits"] + books["time_over_250k"]
        actual = {"NETINC": income, "DEP": deposits, "COREDEP": deposits - wholesale, "ESTINS": insured}
        actual |= {"RBCT1J": books["tier1"], "LNATRES": books["allowance"]}
        totals.append(own.assign(**{field: values.to_numpy() for field, values in actual.items()}))
        if bank.closed and bank.failed and bank.successor_id:
            failures.append((bank.closed, bank.fdic_cert, bank.name, world.cast.name(bank.successor_id)))
    for number in range(1, _TINY_BANKS * world.scale + 1):
        amounts, failed = _tiny_bank(world.economy.bad_loans, world.random("tiny bank", number))
        totals.append(_totals(_TINY_CERTS + number, f"Imaginary Bank No. {number}", amounts))
        if failed:
            failures.append((failed, _TINY_CERTS + number, f"Imaginary Bank No. {number}", "No Acquirer"))
    yield "fdic/financials.csv.gz", gzipped(csv(pd.concat(totals)))

    lines = ["".join(f"{column}\xa0," for column in _FAILURE_COLUMNS) + "Fund"]
    for fund, (date, cert, name, acquirer) in reversed(list(enumerate(sorted(failures), start=90_001))):
        lines.append(f"{name},Nowhere,ZZ,{cert},{acquirer},{date.day}-{_MONTHS[date.month - 1]}-{date:%y},{fund}")
    yield "fdic/FDIC Failed Bank List.csv", "".join(f"{line}\r\n" for line in lines).encode("cp1252")


def _totals(cert: int, name: str, amounts: np.ndarray) -> pd.DataFrame:
    """The further fields follow from the first four, by shares that differ from bank to bank."""
    assets, equity, loans, bad_loans = amounts.T
    year_so_far, trait = QUARTERS.quarter[: len(amounts)] / 4, cert % 7 / 7
    fields = {"ASSET": assets, "EQ": equity, "LNLSGR": loans, "NCLNLS": bad_loans}
    further = {
        "NETINC": year_so_far * (0.012 * assets - 0.4 * bad_loans),
        "ORE": 0.2 * bad_loans,
        "P3ASSET": 0.002 * loans + 0.3 * trait * bad_loans,
        "LNATRES": 0.013 * loans,
        "DEP": 0.85 * assets,
        "COREDEP": (0.8 - 0.2 * trait) * assets,
        "BRO": cert % 3 * 0.03 * assets,
        "LNRECONS": cert % 5 * 0.04 * loans,
    }
    fields |= {field: np.round(values, -2) for field, values in further.items()}
    columns = {field: np.rint(values).astype("int64") for field, values in fields.items()}
    dates = _REPORT_DATES[: len(amounts)]
    return pd.DataFrame(
        {"CERT": cert, "REPDTE": dates, "NAME": name.upper(), **columns, "RBCT1J": columns["EQ"], "ESTINS": 85.0}
    )


def _tiny_bank(industry_bad_loans: np.ndarray, random: Random) -> tuple[np.ndarray, pd.Timestamp | None]:
    """Assets, equity, loans and nonperforming loans by quarter, and the day it fails, if it does."""
    assets = random.lognormal(np.log(90_000), 0.6) * np.exp(0.03 * years(QUARTERS)) * wander(random, 0.04)
    bad_share = np.minimum(industry_bad_loans * random.lognormal(0, 0.45) * wander(random, 0.2), 0.3)
    loans = assets * random.uniform(0.5, 0.8)
    equity = np.maximum(assets * random.uniform(0.09, 0.13) - 0.45 * bad_share * loans, 0.01 * assets)
    # To the nearest $10,000, which keeps the file small.
    amounts = np.column_stack([assets, equity, loans, bad_share * loans]).round(-1)
    fails = random.uniform(size=len(QUARTERS)) < 0.6 * np.maximum(bad_share - 0.022, 0)
    fails &= QUARTERS >= _FIRST_LISTED_FAILURE
    if not fails.any():
        return amounts, None
    quarter = int(fails.argmax())
    return amounts[:quarter], QUARTERS[quarter] - pd.offsets.Week(random.randint(1, 12), weekday=4)
