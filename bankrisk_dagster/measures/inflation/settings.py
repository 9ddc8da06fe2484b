import datetime
import math
from itertools import pairwise
from typing import Literal, Self

from pydantic import Field, model_validator

from bankrisk_dagster.settings.base import Section


class CurveSettings(Section):
    """Zero-coupon yield curves."""

    start: datetime.date = datetime.date(1997, 1, 1)
    """First date to build a curve for."""
    min_treasury_tenors: int = Field(default=4, ge=1)
    """Par yields that a day needs for a fitted Treasury curve."""
    min_longest_tenor: float = Field(default=5, gt=0, le=30)
    """Years that the longest of those par yields must reach."""
    min_swap_tenors: int = Field(default=6, ge=4)
    """Swap rates needed to fit the swap curve by itself; with fewer it is a spread over Treasuries."""
    swap_quote_days: int = Field(default=7, ge=0, le=31)
    """Days for which a swap quote stands, so that weekly series count."""
    swap_spread: float = Field(default=0.001, ge=-0.05, le=0.05)
    """Spread of the swap curve over Treasuries on days without swap quotes."""
    usual_mortgage_spread: float = Field(default=0.018, ge=0, le=0.1)
    """The mortgage rate less the 10-year Treasury yield at which the mortgage curve equals the Treasury curve."""
    mortgage_spread_share: float = Field(default=0.5, ge=0, le=1)
    """How much of a move in that spread reaches the prices of mortgages and MBS. The rest is lenders' margin."""
    max_fit_error: float = Field(default=0.0025, gt=0)
    """Root mean square error in par yields above which a day's fit is refused, as from a wrong quote."""


class PrepaymentSettings(Section):
    """Annual prepayment of mortgages: level - response × atan(steepness × (threshold - loan rate / market rate))."""

    level: float = Field(default=0.2406, ge=0, lt=1)
    """Prepayment rate at the threshold."""
    response: float = Field(default=0.1389, ge=0)
    """How far prepayment moves with the gain from refinancing; 0 keeps it at `level`."""
    steepness: float = Field(default=5.952, ge=0)
    """How quickly it moves."""
    threshold: float = Field(default=1.089, gt=0)
    """Ratio of the loan's rate to the market's at which it moves fastest."""
    borrower_spread: float = Field(default=0.018, ge=0, le=0.1)
    """What borrowers pay above the curve; added to both rates of the ratio."""

    @model_validator(mode="after")
    def _stays_a_fraction(self) -> Self:
        swing = self.response * math.pi / 2
        if self.level - swing < 0 or self.level + swing >= 1:
            raise ValueError("level ± response × π/2 must lie in [0, 1); for no prepayment set both to 0")
        return self


class Scenario(Section):
    """A change in zero yields: straight lines between the points given, and flat beyond them."""

    shocks: list[float] = Field(min_length=1)
    """The change at each maturity, as a fraction. A single value is a parallel shift."""
    maturities: list[float] = Field(default=[0])
    """Rising maturities in years, one for each shock."""

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        if len(self.maturities) != len(self.shocks) or any(a >= b for a, b in pairwise(self.maturities)):
            raise ValueError("give one maturity for each shock, in rising order")
        if max(map(abs, self.shocks)) > 0.2:
            raise ValueError("shocks are fractions between -0.2 and 0.2: one percentage point is 0.01")
        return self


class InflationSettings(Section):
    """Inflation losses."""

    method: Literal["vintages", "buckets"] = "vintages"
    """`vintages` remembers the rates at which claims were issued; `buckets` takes each as new and at par."""
    shock: float = Field(default=0.01, ge=-0.2, le=0.2)
    """The lasting rise in expected inflation, and so in every zero yield, behind `inflation_losses`."""
    scenarios: dict[str, Scenario] = Field(
        default={
            "down_100": Scenario(shocks=[-0.01]),
            "up_300": Scenario(shocks=[0.03]),
            "steeper": Scenario(shocks=[0, 0.02], maturities=[1, 10]),
        }
    )
    """Further shocks for `rate_scenarios`, by name. `today` (no shock) and `base` (`shock`) are always there."""
    prepayment: PrepaymentSettings = PrepaymentSettings()
    """Prepayment of mortgages and pass-throughs."""
    use_mortgage_rate: bool = True
    """Value mortgages and MBS on the curve that follows the mortgage rate; otherwise on swaps and Treasuries."""
    renewal: float = Field(default=0.2, gt=0, le=1)
    """A ledger opens as if each earlier year had issued this share less than the one after. With 1 it opens at par."""
    call_rate: float = Field(default=0.3, ge=0, lt=1)
    """Share of the securities that pay more than the market rate which are called or sold in a year."""
    loan_prepayment: float = Field(default=0, ge=0, lt=1)
    """Annual prepayment rate of other loans."""
    deposit_maturity: float = Field(default=0, ge=0, le=25)
    """Years for which savings and demand deposits are taken to be fixed."""
    term_over_3y: float = Field(default=5, ge=3.5, le=16)
    """Years that stand for a bucket of "over 3 years"."""
    term_over_5y: float = Field(default=7, ge=5.5, le=17)
    """Years that stand for a bucket of "over 5 years"."""
    term_over_15y: float = Field(default=20, ge=15.5, le=22.5)
    """Years that stand for a bucket of "over 15 years"."""
    securities_scope: Literal["all", "government"] = "all"
    """`government` values only the Treasury and agency share of the securities that are not mortgage-backed."""
    max_curve_age_days: int = Field(default=31, ge=0)
    """How long before a report date its yield curve may be dated."""
    bucket_tolerance: float = Field(default=0.01, ge=0, le=1)
    """Share of total assets by which a portfolio's buckets may miss its reported total."""
    uninsured_run: float = Field(default=0.5, ge=0, le=1)
    """Share of uninsured deposits that leaves in the test of whether insured deposits are covered."""
    sample_end: datetime.date | None = None
    """Last report date of the exhibits' sample; later filings and mergers are ignored. The paper's is 2014-06-30."""
    sample_median_from: datetime.date = datetime.date(2006, 3, 31)
    """A holder's size is its median assets from this date, or over all its filings if it has none so late."""
    sample_min_assets: float = Field(default=500, ge=0)
    """Smallest size in the sample, in millions."""
    medium_assets: float = Field(default=10_000, gt=0)
    """Size from which a holder is medium, in millions."""
    large_assets: float = Field(default=50_000, gt=0)
    """Size above which a holder is large, in millions."""
    heavy_derivatives: float = Field(default=0.2, gt=0)
    """Notional interest-rate derivatives over assets above which a holder's use is heavy."""
    severe_loss: float = Field(default=0.2, gt=0)
    """Loss over Tier 1 capital above which a holder counts in `share_severe`."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if {"today", "base"} & set(self.scenarios):
            raise ValueError("the scenario names `today` and `base` are taken")
        if self.medium_assets > self.large_assets:
            raise ValueError("medium_assets must not exceed large_assets")
        return self


SECTIONS = {"curves": CurveSettings, "inflation": InflationSettings}
