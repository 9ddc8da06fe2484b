"""studies/: firm characteristics, and new loans that dry up at banks whose credit lines were drawn in 2020."""

import numpy as np
import pandas as pd

from bankrisk_dagster.demo.packing import Files, csv, gzipped
from bankrisk_dagster.demo.paths import QUARTERS, wander
from bankrisk_dagster.demo.world import World

_DESCRIBED_ON = ("2006-12-31", "2019-12-31")
_SMALLEST_DEALER = 300_000  # millions
_BORROWERS = 600
_LENDERS_PER_BORROWER = 3
# First day, days, and the loans that a relationship usually brings.
_BEFORE, _AFTER = (pd.Timestamp("2019-01-01"), 456, 1.2), (pd.Timestamp("2020-04-01"), 214, 1.0)
# The fall in log lending for each unit of gross drawdown.
_LENDING_CUT = 25


def study_files(world: World) -> Files:
    yield "studies/firm_characteristics.csv", csv(_characteristics(world))
    yield "studies/new_loans.csv.gz", gzipped(csv(_loans(world)))
    yield "studies/borrower_prices.csv.gz", gzipped(csv(_borrower_prices(world)))
    credit = 140 + 600 * world.economy.bad_loans * wander(world.random("credit"), 0.3)
    yield "studies/credit_to_gdp.csv", csv(pd.DataFrame({"date": QUARTERS, "credit_to_gdp (%)": credit.round(1)}))


def _borrower_prices(world: World) -> pd.DataFrame:
    """Borrowers that have a line follow the market less closely."""
    market, frames = np.log(world.economy.index["2019-12-01":"2020-06-30"]).diff().dropna(), []
    for number in range(1, 21):
        has_line, noise = number % 2 == 1, world.random("borrower", number).normal(0, 0.01, len(market))
        close = (50 * np.exp(((1.0 if has_line else 1.4) * market + noise).cumsum())).round(2)
        row = {"borrower": f"Imaginary Works No. {number}", "date": market.index, "close": close.to_numpy()}
        frames.append(pd.DataFrame(row | {"has_credit_line": int(has_line)}))
    return pd.concat(frames)


def _characteristics(world: World) -> pd.DataFrame:
    """Noise: none of these moves a price."""
    rows = []
    for stock in world.cast.stocks:
        random = world.random("characteristics", stock.firm_id)
        rows += [
            {
                "ticker": stock.ticker,
                "date": date,
                "oil_exposure (%)": random.uniform(0, 12) * bank.credit_lines,
                "sector_exposure (%)": random.uniform(0, 6) * bank.credit_lines,
                "real_estate_beta": random.normal(0.4, 0.15),
                "primary_dealer": int(bank.size >= _SMALLEST_DEALER),
            }
            for bank in world.cast.members(stock.firm_id)[:1]
            for date in _DESCRIBED_ON
        ]
    return pd.DataFrame(rows).round(2)


def _loans(world: World) -> pd.DataFrame:
    drawdowns = {}
    for rssd_id, holder in world.cast.holders.items():
        books = world.books[rssd_id].loc["2019-12-31":"2020-03-31"]
        if len(books) == 2 and not holder.parent_id:
            drawdowns[rssd_id] = -books["unused_ci"].diff().iloc[-1] / books["assets"].iloc[0]
    random, lenders, rows = world.random("new loans"), list(drawdowns), []
    for number in range(1, _BORROWERS * world.scale + 1):
        loan_type = "Term Loan" if random.uniform() < 0.35 else "Revolver"
        size, later_demand = random.lognormal(3, 0.8), random.lognormal(0, 0.3)
        for lender in random.choice(lenders, _LENDERS_PER_BORROWER, replace=False):
            later_supply = np.exp(-_LENDING_CUT * drawdowns[lender])
            for (first_day, days, usual), change in ((_BEFORE, 1), (_AFTER, later_demand * later_supply)):
                for day in random.randint(0, days, random.poisson(usual * change)):
                    date, amount = first_day + pd.Timedelta(days=day), size * random.lognormal(0, 0.3)
                    rows.append((f"Imaginary Works No. {number}", lender, date, loan_type, round(amount, 1)))
    return pd.DataFrame(rows, columns=["borrower", "rssd_id", "date", "loan_type", "amount ($ millions)"])
