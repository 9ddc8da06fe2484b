"""stress_tests/: supervisory results in the Federal Reserve's layout and a plain one. Riskier lenders lose more."""

import pandas as pd

from bankrisk_dagster.demo.packing import Files, csv, us_date
from bankrisk_dagster.demo.world import World

# Name, the quarter it starts from, and its loan loss rate at a bank of ordinary risk.
_EXERCISES = (
    ("DFAST 2013", "2012-09-30", 0.070),
    ("DFAST 2014", "2013-09-30", 0.066),
    ("DFAST 2015", "2014-09-30", 0.061),
    ("DFAST 2017", "2016-12-31", 0.058),
    ("DFAST 2020", "2019-12-31", 0.063),
    ("2022 Stress Test", "2021-12-31", 0.064),
    ("2023 Stress Test", "2022-12-31", 0.065),
)
# Each category's loss rate, as a multiple of that on all loans.
_CATEGORIES = {
    "dom_first_mtg": 0.4,
    "dom_jr_lien_heloc": 0.7,
    "comml_ind_loan": 1.2,
    "dom_cre_loan": 1.3,
    "credit_card_loan": 2.6,
    "other_consumer_loan": 1,
    "other_loan": 0.6,
}
_SMALLEST_LEAD_BANK = 15_000  # millions
_FIRST_CET1 = pd.Timestamp("2014-01-01")


def stress_files(world: World) -> Files:
    cast = world.cast
    lead_banks = {i: cast.members(i)[0] for i, holder in cast.holders.items() if not holder.parent_id}
    rows = []
    for name, start, severity in _EXERCISES:
        date = pd.Timestamp(start)
        amounts = pd.DataFrame(
            {
                i: _amounts(world, i, date, severity * (0.45 + 0.55 * bank.credit_risk))
                for i, bank in lead_banks.items()
                if bank.size >= _SMALLEST_LEAD_BANK and date in world.books[i].index
            }
        )
        firms = [("", f"{amounts.shape[1]} participating firms", amounts.sum(axis=1))]
        firms += [(str(i), cast.name(i), amounts[i]) for i in amounts]
        rows += [
            {"exercise_name": name, "dt_exercise_quarter": us_date(date), "id_rssd": rssd_id}
            | {"disclosure_legal_name": firm, "scenario_id": 3, "scenario_name": "Supervisory Severely Adverse"}
            | _disclosure(own, date)
            for rssd_id, firm, own in firms
        ]
    yield "stress_tests/public_results_DFAST.csv", csv(pd.DataFrame(rows).round(2))
    yield "stress_tests/utopia_2011.csv", csv(_plain_exercise(world))


def _plain_exercise(world: World) -> pd.DataFrame:
    """An exercise in the European manner: amounts by ticker, rising risk weights and a sovereign buffer."""
    date, rows = pd.Timestamp("2010-12-31"), []
    for stock in world.cast.stocks:
        banks = world.cast.members(stock.firm_id)
        if banks and date in world.books[stock.firm_id].index:
            own = _amounts(world, stock.firm_id, date, 0.03 + 0.04 * banks[0].credit_risk)
            amounts = {
                "total_loss": own["loan_loss"] + own["trading_loss"],
                "loan_loss": own["loan_loss"],
                "net_loss": -own["income"],
                "capital_start": 0.92 * own["tier1"],
                "capital_end": 0.92 * own["tier1"] + 0.8 * own["income"],
                "tier1_capital_end": own["tier1"] + 0.8 * own["income"],
                "risk_weighted_assets_start": own["risk_weighted_assets"],
                "risk_weighted_assets_end": own["risk_weighted_assets"] * (1 + 0.1 * banks[0].credit_risk),
                "total_assets_start": own["assets"],
                "total_assets_end": own["assets"],
                "sovereign_buffer": 0.02 * banks[0].securities * banks[0].term * own["assets"],
            }
            rows.append(
                {"exercise": "Utopia 2011", "start_date": date, "disclosure_date": "2011-07-15", "ticker": stock.ticker}
                | {f"{name} ($bn)": round(amount, 3) for name, amount in amounts.items()}
            )
    return pd.DataFrame(rows)


def _amounts(world: World, rssd_id: int, date: pd.Timestamp, loss_rate: float) -> pd.Series:
    """The starting position and nine quarters' results, in billions."""
    random = world.random(f"stress test {date:%Y%m%d}", rssd_id)
    books = world.books[rssd_id].loc[date] / 1e6
    loan_loss = books["loans"] * loss_rate * random.lognormal(0, 0.1) + 0.2 * books["nonaccrual"]
    revenue = books["assets"] * 0.021 * random.lognormal(0, 0.15)
    trading_loss = 0.002 * books["derivatives"]
    results = {"loan_loss": loan_loss, "revenue": revenue, "trading_loss": trading_loss, "provision": 1.1 * loan_loss}
    results["income"] = revenue - results["provision"] - trading_loss
    return pd.concat([books[["assets", "loans", "tier1", "risk_weighted_assets"]], pd.Series(results)])


def _disclosure(amounts: pd.Series, date: pd.Timestamp) -> dict[str, float | None]:
    tier1, weighted, assets = amounts["tier1"], amounts["risk_weighted_assets"], amounts["assets"]
    common, unused = ("common_equity_tier1", "tier1_common")[:: 1 if date >= _FIRST_CET1 else -1]
    approach, other_approach = ("standardized", "general")[:: 1 if date >= _FIRST_CET1 else -1]
    ratios = {
        common: (0.92 * tier1, weighted),
        "tier1_capital": (tier1, weighted),
        "total_capital": (1.2 * tier1, weighted),
        "tier1_leverage": (tier1, assets),
    }
    change = 0.8 * amounts["income"]
    row: dict[str, float | None] = {}
    for point, moved in {"actual": 0, "end": change, "min": min(change, 0) - 0.01 * tier1}.items():
        row |= {f"{name}_{point}_rat": 100 * (capital + moved) / base for name, (capital, base) in ratios.items()}
        row[f"{unused}_{point}_rat"] = None
    for point in ("actual", "end"):
        row |= {f"rwa_{approach}_appr_{point}_amt": weighted, f"rwa_{other_approach}_appr_{point}_amt": None}
    return row | {
        "loss_total_loan_amt": amounts["loan_loss"],
        "loss_total_loan_rate": 100 * amounts["loan_loss"] / amounts["loans"],
        **{
            f"loss_{name}_rate": 100 * multiple * amounts["loan_loss"] / amounts["loans"]
            for name, multiple in _CATEGORIES.items()
        },
        "revenue_preprovision_net_amt": amounts["revenue"],
        "revenue_preprovision_net_rate": 100 * amounts["revenue"] / assets,
        "provision_amt": amounts["provision"],
        "loss_securities_amt": 0,
        "loss_trading_counterparty_amt": amounts["trading_loss"],
        "loss_other_amt": 0,
        "income_pretax_net_amt": amounts["income"],
        "income_pretax_net_rate": 100 * amounts["income"] / assets,
    }
