"""Quarterly books, in thousands of dollars. Totals are sums of whole-number parts, so every identity is exact."""

import numpy as np
import pandas as pd

from bankrisk_dagster.demo.cast import Bank, Holder, Nonbank
from bankrisk_dagster.demo.economy import Economy
from bankrisk_dagster.demo.paths import QUARTERS, Random, decayed_sum, through, wander, years

Lines = dict[str, np.ndarray]

ASSET_BUCKETS = ("0_3m", "3_12m", "1_3y", "3_5y", "5_15y", "over_15y")
DEPOSIT_BUCKETS = ("0_3m", "3_12m", "1_3y", "over_3y")
BORROWING_BUCKETS = ("0_1y", "1_3y", "3_5y", "over_5y")
INCOME_LINES = (
    "interest_income",
    "net_interest_income",
    "noninterest_income",
    "net_income",
    "deposit_interest",
    "noninterest_expense",
    "provisions",
    "chargeoffs",
)

# For each class: buckets, their lives in years after prepayment, and the mix at the shortest and the longest bank.
_SECURITIES = {
    "securities": (ASSET_BUCKETS, (0.1, 0.6, 2, 4, 8, 15), (20, 22, 32, 16, 9, 1), (3, 4, 12, 21, 42, 18)),
    "passthroughs": (ASSET_BUCKETS, (0.1, 0.6, 1.8, 3.2, 4.5, 8), (9, 6, 6, 9, 45, 25), (1, 1, 1, 2, 15, 80)),
    "other_mbs": (("0_3y", "over_3y"), (1.8, 5.5), (65, 35), (12, 88)),
}
_MORTGAGE_MIX = ((20, 18, 20, 18, 14, 10), (3, 4, 6, 9, 26, 52))
_LOAN_MIX = ((72, 8, 9, 7, 3, 1), (34, 8, 17, 18, 18, 5))

_INFLOW = {"2019-12-31": 0, "2020-03-31": 0.2, "2020-06-30": 0.5, "2021-12-31": 1, "2023-12-31": 0.65}
_WHOLESALE = {"2008-09-30": 1.25, "2012-12-31": 0.9, "2019-12-31": 1, "2021-12-31": 0.55, "2023-06-30": 1}
_CAPITAL = {"2008-09-30": 0.86, "2010-12-31": 1.1, "2019-12-31": 1.14, "2021-12-31": 1.04, "2023-12-31": 1.15}
_TAX = 0.25


def bank_books(bank: Bank, economy: Economy, random: Random) -> pd.DataFrame:
    """The bank's own business in every quarter, as if it never closed or bought another."""
    core = 1000 * bank.size * np.exp(random.uniform(0.015, 0.035) * years(QUARTERS)) * wander(random, 0.02)
    inflow = core * bank.inflow * through(_INFLOW, QUARTERS)
    lines = _credit_lines(bank, core, economy, random)
    lines |= _loans(bank, core * bank.loans * wander(random, 0.02) + lines["drawn"] + 0.15 * inflow, economy, random)
    lines |= _securities(bank, core * bank.securities * wander(random, 0.07) + 0.65 * inflow, economy, random)
    spare = core * (0.94 - bank.loans - bank.securities) * wander(random, 0.15, persistence=0.7) + 0.2 * inflow
    lines |= _split(spare, ("vault_cash", "bank_balances", "fed_funds_sold"), np.array([0.18, 0.67, 0.15]))
    earning = spare + lines["htm_cost"] + lines["afs_fair_value"] + lines["loans"]
    lines["assets"] = np.rint(earning + 0.06 * core)
    lines |= _capital(bank, lines, random)
    lines |= _funding(bank, lines, random)
    lines |= _income(lines, spare, economy, random)
    lines["derivatives"] = lines["assets"] * bank.derivatives * wander(random, 0.12)
    return pd.DataFrame(lines | _details(bank, lines), QUARTERS).round().astype("int64")


def holder_books(holder: Holder, subsidiaries: list[pd.DataFrame]) -> pd.DataFrame:
    """The sum of the subsidiaries' books, with the holder's other business funded by its own borrowing."""
    books = pd.concat(subsidiaries).groupby(level=0).sum()
    outside = (holder.nonbank * books["assets"]).round().astype("int64")
    for line in ("assets", "liabilities", "borrowings"):
        books[line] += outside
    for line in ("bank_balances", "risk_weighted_assets"):
        books[line] += outside // 3
    return books


def nonbank_books(firm: Nonbank, random: Random) -> pd.DataFrame:
    assets = 1000 * firm.size * np.exp(0.025 * years(QUARTERS)) * wander(random, 0.04)
    equity = assets * firm.capital * through({"2008-12-31": 0.65, "2011-12-31": 1}, QUARTERS) * wander(random, 0.04)
    lines = {"assets": assets, "equity": equity, "separate_accounts": assets * firm.separate_accounts}
    return pd.DataFrame(lines, QUARTERS).round().astype("int64")


def _split(total: np.ndarray, names: tuple[str, ...], weights: np.ndarray, prefix: str = "") -> Lines:
    """Whole-number parts that add up to the rounded total."""
    edges = np.rint(total[:, None] * np.cumsum(weights, axis=-1) / weights.sum(axis=-1, keepdims=True))
    edges[:, -1] = np.rint(total)
    return {prefix + name: part for name, part in zip(names, np.diff(edges, prepend=0).T, strict=True)}


def _mix(short: tuple[int, ...], long: tuple[int, ...], term: float, random: Random) -> np.ndarray:
    """Each bucket's share in each quarter."""
    weights = np.column_stack([(a + term * (b - a)) * wander(random, 0.1) for a, b in zip(short, long, strict=True)])
    return weights / weights.sum(axis=1, keepdims=True)


def _credit_lines(bank: Bank, core: np.ndarray, economy: Economy, random: Random) -> Lines:
    """Firms draw on their lines when the market falls, and repay over the next year."""
    committed = core * bank.credit_lines * wander(random, 0.025)
    drawn = 0.55 * committed * decayed_sum(economy.market_falls(), 0.55) * random.uniform(0.4, 0.8)
    lines = {
        "unused_ci": np.rint(0.55 * committed - drawn),
        "unused_financial": np.rint(0.07 * committed),
        "unused_other": np.rint(0.13 * committed),
    }
    return lines | {
        "unused_all_other": np.sum(list(lines.values()), axis=0),
        "unused_home_equity": 0.12 * committed,
        "unused_construction": 0.12 * committed,
        "letters_of_credit": 0.01 * committed,
        "unused_cards": core * random.uniform(0.02, 0.2) * (bank.size > 20_000),
        "drawn": drawn,
    }


def _loans(bank: Bank, loans: np.ndarray, economy: Economy, random: Random) -> Lines:
    loans = np.rint(loans)
    bad_share = bank.credit_risk * economy.bad_loans * wander(random, 0.12)
    bad_share += bank.late_bad_loans * through({"2022-03-31": 0, "2022-12-31": 0.35, "2023-12-31": 1}, QUARTERS)
    lines = {"loans": loans} | _split(loans * bad_share, ("past_due", "nonaccrual"), np.array([0.2, 0.8]))
    mortgage_share = 0.1 + 0.35 * bank.term
    for state in ("past_due", "nonaccrual"):
        weights = np.array([mortgage_share, 0.7 - mortgage_share, 0.1, 0.2])
        lines |= _split(lines[state], ("mortgages", "construction", "consumer", "ci"), weights, f"{state}_")
    lines["guaranteed_past_due"] = np.rint(0.5 * lines["past_due_mortgages"])
    lines["guaranteed_nonaccrual"] = np.rint(0.05 * lines["nonaccrual_mortgages"])
    lines["mortgages"] = np.rint(loans * mortgage_share)
    lines["consumer_loans"] = loans * random.uniform(0.03, 0.18)
    accruing_mortgages = lines["mortgages"] - lines["nonaccrual_mortgages"]
    lines |= _split(accruing_mortgages, ASSET_BUCKETS, _mix(*_MORTGAGE_MIX, bank.term, random), "mortgages_")
    accruing_others = loans - lines["nonaccrual"] - accruing_mortgages
    return lines | _split(accruing_others, ASSET_BUCKETS, _mix(*_LOAN_MIX, bank.term, random), "loans_")


def _securities(bank: Bank, cost: np.ndarray, economy: Economy, random: Random) -> Lines:
    """Each bucket earns the yields at which it was bought, and is worth those coupons at today's yield."""
    mbs = 0.3 + 0.45 * bank.term
    lines: Lines = {}
    totals = {name: np.zeros(len(cost)) for name in ("htm_cost", "htm_fair_value", "afs_cost", "afs_fair_value")}
    coupons = np.zeros(len(cost))
    for (kind, (buckets, lives, short, long)), share in zip(
        _SECURITIES.items(), (1 - mbs, 0.7 * mbs, 0.3 * mbs), strict=True
    ):
        mix = _mix(short, long, bank.term, random)
        values = np.empty_like(mix)
        for bucket, life in enumerate(lives):
            held, market = cost * share * mix[:, bucket], economy.treasury_yield(life) + 0.004
            coupon = _book_yield(held, market, life)
            values[:, bucket] = held * (1 + (coupon - market) * (1 - (1 + market) ** -life) / market)
            coupons += held * coupon
        htm, afs = bank.held_to_maturity, 1 - bank.held_to_maturity
        lines[f"{kind}_htm"], lines[f"{kind}_afs"] = np.rint(htm * share * cost), np.rint(afs * values.sum(axis=1))
        carried = htm * (cost * share)[:, None] * mix + afs * values
        lines |= _split(lines[f"{kind}_htm"] + lines[f"{kind}_afs"], buckets, carried, f"{kind}_")
        lines[f"{kind}_htm_value"], lines[f"{kind}_afs_cost"] = htm * values.sum(axis=1), afs * share * cost
        totals["htm_cost"] += lines[f"{kind}_htm"]
        totals["htm_fair_value"] += htm * values.sum(axis=1)
        totals["afs_cost"] += afs * share * cost
        totals["afs_fair_value"] += lines[f"{kind}_afs"]
    return lines | totals | {"securities_income": coupons / 4}


def _book_yield(held: np.ndarray, market: np.ndarray, life: float) -> np.ndarray:
    """The mean yield at purchase, as run-off and growth are bought at each quarter's market yield."""
    kept = np.minimum(np.exp(-0.35 / life) * held[:-1] / held[1:], 1)
    coupon = market.copy()
    for t, share in enumerate(kept, start=1):
        coupon[t] += share * (coupon[t - 1] - market[t])
    return coupon


def _capital(bank: Bank, lines: Lines, random: Random) -> Lines:
    assets = lines["assets"]
    written_off = 0.4 * np.maximum(lines["past_due"] + lines["nonaccrual"] - 0.03 * lines["loans"], 0)
    tier1 = assets * bank.capital * through(_CAPITAL, QUARTERS) * wander(random, 0.025) - written_off
    tier1 = np.maximum(tier1, 0.015 * assets)
    goodwill = assets * random.uniform(0.004, 0.018)
    equity = np.rint(tier1 + goodwill + (1 - _TAX) * (lines["afs_fair_value"] - lines["afs_cost"]))
    minority = np.rint(0.001 * assets * (bank.size > 150_000))
    return {
        "tier1": tier1,
        "intangibles": goodwill,
        "equity": equity,
        "minority_interest": minority,
        "liabilities": assets - equity - minority,
        "risk_weighted_assets": 0.88 * lines["loans"] + 0.12 * assets + 0.3 * lines["unused_ci"],
    }


def _funding(bank: Bank, lines: Lines, random: Random) -> Lines:
    assets = lines["assets"]
    wholesale = assets * (bank.wholesale - bank.foreign_deposits) * through(_WHOLESALE, QUARTERS) * wander(random, 0.1)
    fled = assets * bank.run * (pd.Timestamp("2023-03-31") <= QUARTERS)
    sources = ("time_100_250k", "time_over_250k", "repos", "borrowings", "subordinated_debt")
    funds = _split(wholesale, sources, np.array([0.18, 0.22, 0.16, 0.44, 0.06 * (bank.size > 10_000)]))
    funds["borrowings"] += np.rint(fled)
    funds["foreign_deposits"] = np.rint(assets * bank.foreign_deposits * wander(random, 0.05))
    borrowed = funds["repos"] + funds["borrowings"] + funds["subordinated_debt"]
    deposits = lines["liabilities"] - borrowed - funds["foreign_deposits"] - np.rint(0.015 * assets)
    funds["domestic_deposits"] = deposits
    funds |= _split(deposits, ("noninterest_deposits", "interest_deposits"), np.array([0.27, 0.73]))
    funds["time_under_100k"] = np.rint(0.07 * deposits * through(_WHOLESALE, QUARTERS) * wander(random, 0.1))
    funds["time_over_100k"] = funds["time_100_250k"] + funds["time_over_250k"]
    funds["time_under_250k"] = funds["time_100_250k"] + funds["time_under_100k"]
    mix = _mix((38, 42, 16, 4), (24, 42, 25, 9), bank.term, random)
    for size in ("time_under_100k", "time_over_100k", "time_under_250k", "time_over_250k"):
        funds |= _split(funds[size], DEPOSIT_BUCKETS, mix, f"{size}_")
    mix = _mix((70, 18, 8, 4), (48, 26, 15, 11), bank.term, random)
    funds |= _split(funds["borrowings"], BORROWING_BUCKETS, mix, "borrowings_")
    funds["borrowings_over_3y"] = funds["borrowings_3_5y"] + funds["borrowings_over_5y"]

    uninsured_share = 0.88 if bank.run else 0.1 + 0.028 * np.log(bank.size) * random.uniform(0.75, 1.25)
    funds["uninsured_deposits"] = (deposits + fled) * uninsured_share * wander(random, 0.02) - fled
    limit = np.where(pd.Timestamp("2009-09-30") <= QUARTERS, 250, 100)
    funds["large_accounts"] = np.rint(funds["uninsured_deposits"] / (9 * limit))
    funds["large_account_balances"] = funds["uninsured_deposits"] + limit * funds["large_accounts"]
    return funds


def _income(lines: Lines, spare: np.ndarray, economy: Economy, random: Random) -> Lines:
    """Flows of the quarter alone."""
    short = economy.treasury_yield(0.25)
    loan_yield = 0.03 + 0.4 * short + 0.6 * _book_yield(lines["loans"], economy.treasury_yield(3), 3)
    interest = lines["securities_income"] + (lines["loans"] * loan_yield + spare * short) / 4
    borrowed = lines["repos"] + lines["borrowings"] + lines["subordinated_debt"] + lines["foreign_deposits"]
    paid = 0.55 * lines["interest_deposits"] * short / 4
    net_interest = interest - paid - borrowed * (short + 0.004) / 4
    fees = lines["assets"] * random.uniform(0.006, 0.016) * wander(random, 0.08, persistence=0.5) / 4
    bad = lines["past_due"] + lines["nonaccrual"]
    provisions = 0.05 * bad + 0.6 * np.maximum(np.diff(bad, prepend=bad[0]), 0)
    profit = (1 - _TAX) * (0.42 * (net_interest + fees) - provisions)
    flows = (interest, net_interest, fees, profit, paid, 0.58 * (net_interest + fees), provisions, 0.08 * bad)
    return dict(zip(INCOME_LINES, flows, strict=True))


def _details(bank: Bank, lines: Lines) -> Lines:
    """What only the ratios need. Banks with riskier loans lend more against commercial property."""
    loans, bad = lines["loans"], lines["past_due"] + lines["nonaccrual"]
    commercial = loans - lines["mortgages"] - lines["consumer_loans"]
    property_loans = commercial * min(0.25 + 0.3 * bank.credit_risk, 0.9) * (0.5 if bank.size > 100_000 else 1)
    allowance = 0.009 * loans + 0.25 * bad
    kinds = ("construction", "multifamily", "owner_occupied", "investor_property")
    return _split(property_loans, kinds, np.array([0.15 * bank.credit_risk, 0.2, 0.2, 0.45])) | {
        "ci_loans": commercial - property_loans,
        "allowance": allowance,
        "late": 0.003 * loans + 0.15 * bad,
        "foreclosed": 0.2 * bad,
        "total_capital": lines["tier1"] + np.minimum(allowance, 0.0125 * lines["risk_weighted_assets"]),
        "brokered": 0.4 * lines["time_under_250k"] * min(bank.credit_risk, 2),
    }
