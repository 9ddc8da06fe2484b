"""How each ratio is labelled and judged. `sql/ratios/bank_ratios.sql` computes them."""

from typing import Literal, NamedTuple


class Ratio(NamedTuple):
    name: str
    label: str
    section: str
    worse: Literal["high", "low"] | None = None
    """Set for the ratios that can stand out. The others have no worse side, or repeat one of these."""
    material: float = 0
    """The least gap to the peers' median, or change in a year, that is worth a sentence."""

    def text(self, value: float) -> str:
        return f"{value:,.0%}" if self.material >= 0.25 or abs(value) >= 1.5 else f"{value:.2%}"


RATIOS = (
    Ratio("equity_to_assets", "Equity to assets", "Capital", "low", 0.01),
    Ratio("tangible_equity_ratio", "Tangible equity ratio", "Capital"),
    Ratio("leverage_ratio", "Tier 1 leverage ratio", "Capital", "low", 0.01),
    Ratio("cet1_ratio", "CET1 ratio", "Capital", "low", 0.015),
    Ratio("tier1_ratio", "Tier 1 ratio", "Capital"),
    Ratio("total_capital_ratio", "Total capital ratio", "Capital"),
    Ratio("securities_gain_to_tier1", "Securities gain to Tier 1", "Capital", "low", 0.15),
    Ratio("noncurrent_ratio", "Noncurrent loans", "Asset quality"),
    Ratio("unguaranteed_noncurrent_ratio", "Noncurrent, less guaranteed", "Asset quality", "high", 0.005),
    Ratio("late_ratio", "Loans 30-89 days late", "Asset quality", "high", 0.005),
    Ratio("nonperforming_asset_ratio", "Nonperforming assets", "Asset quality"),
    Ratio("net_chargeoff_ratio", "Net charge-offs", "Asset quality", "high", 0.003),
    Ratio("net_chargeoff_ratio_quarter", "Net charge-offs, quarter", "Asset quality"),
    Ratio("provision_to_loans", "Provisions to loans", "Asset quality"),
    Ratio("allowance_to_loans", "Allowance to loans", "Asset quality"),
    Ratio("allowance_to_noncurrent", "Allowance to noncurrent", "Asset quality", "low", 0.5),
    Ratio("roa", "Return on assets", "Earnings", "low", 0.004),
    Ratio("roa_quarter", "Return on assets, quarter", "Earnings"),
    Ratio("roe", "Return on equity", "Earnings"),
    Ratio("roe_quarter", "Return on equity, quarter", "Earnings"),
    Ratio("preprovision_roa", "Pre-provision return", "Earnings"),
    Ratio("net_interest_margin", "Net interest margin", "Earnings", "low", 0.004),
    Ratio("net_interest_margin_quarter", "Net interest margin, quarter", "Earnings"),
    Ratio("yield_on_earning_assets", "Yield on earning assets", "Earnings"),
    Ratio("cost_of_funds", "Cost of funds", "Earnings", "high", 0.005),
    Ratio("efficiency_ratio", "Efficiency ratio", "Earnings", "high", 0.1),
    Ratio("noninterest_income_share", "Noninterest income share", "Earnings"),
    Ratio("loans_to_deposits", "Loans to deposits", "Funding", "high", 0.1),
    Ratio("noninterest_deposit_share", "Noninterest-bearing deposits", "Funding"),
    Ratio("brokered_deposit_share", "Brokered deposits", "Funding", "high", 0.05),
    Ratio("borrowings_to_assets", "Borrowings to assets", "Funding", "high", 0.05),
    Ratio("cash_to_assets", "Cash to assets", "Funding"),
    Ratio("securities_to_assets", "Securities to assets", "Funding"),
    Ratio("loans_to_assets", "Loans to assets", "Funding"),
    Ratio("construction_to_capital", "Construction to capital", "Concentration", "high", 0.25),
    Ratio("cre_to_capital", "CRE to capital", "Concentration", "high", 0.5),
    Ratio("all_cre_to_capital", "CRE with owner-occupied", "Concentration"),
    Ratio("ci_loan_share", "C&I loans", "Concentration"),
    Ratio("residential_loan_share", "Home loans", "Concentration"),
    Ratio("consumer_loan_share", "Consumer loans", "Concentration"),
    Ratio("asset_growth", "Asset growth", "Growth"),
    Ratio("loan_growth", "Loan growth", "Growth"),
    Ratio("deposit_growth", "Deposit growth", "Growth"),
    Ratio("organic_asset_growth", "Asset growth without mergers", "Growth"),
    Ratio("organic_loan_growth", "Loan growth without mergers", "Growth", "high", 0.1),
    Ratio("organic_deposit_growth", "Deposit growth without mergers", "Growth", "low", 0.08),
    Ratio("cre_growth_36_months", "CRE growth in 36 months", "Growth"),
)
NAMES = [ratio.name for ratio in RATIOS]
KEY_RATIOS = (
    "equity_to_assets",
    "leverage_ratio",
    "cet1_ratio",
    "noncurrent_ratio",
    "net_chargeoff_ratio",
    "allowance_to_loans",
    "roa",
    "roe",
    "net_interest_margin",
    "efficiency_ratio",
    "loans_to_deposits",
    "brokered_deposit_share",
    "construction_to_capital",
    "cre_to_capital",
    "asset_growth",
)
