from datetime import date
from typing import Literal, Self

from pydantic import Field, model_validator

from bankrisk_dagster.settings.base import Section
from bankrisk_dagster.settings.window import Window

_OTHER_STUDIES = ("system_drawdowns", "lending", "bank_failures", "volatility after ")


class StudySettings(Section):
    """The papers' regressions and comparisons."""

    windows: dict[str, Window] = Field(default={})
    """Return regressions to run besides the paper's, as `svb = {start = 2023-03-08, end = 2023-03-17}`. One with the
    name of a paper's window replaces it."""
    basis: Literal["own_filing", "call_group"] = "own_filing"
    """Take balance sheets and drawdowns from the firm's own filing, or from its banks' Call Reports summed."""
    min_assets: float = Field(default=100.0, ge=0)
    """Smallest bank in the return regressions, in millions of assets."""
    beta_days: int = Field(default=365, ge=30)
    """Calendar days before a window from which beta and idiosyncratic volatility are estimated."""
    min_beta_returns: int = Field(default=120, ge=10)
    """Fewest daily returns that give a beta."""
    max_price_age_days: int = Field(default=7, ge=0)
    """A price stands for a window's start or end if it is at most this many calendar days older."""
    max_market_age_days: int = Field(default=100, ge=0)
    """A market measure stands for a later day, such as an exercise's start, for this many calendar days."""
    min_observations: int = Field(default=10, ge=4)
    """Fewest banks or quarters for a regression, a rank correlation or a quartile table."""
    min_spare_observations: int = Field(default=5, ge=1)
    """Fewest observations beyond a regression's number of terms."""
    min_control_coverage: float = Field(default=0.8, gt=0, le=1)
    """A control that a smaller share of the sample has is left out and named. Otherwise banks that lack it are."""
    min_term_coverage: float = Field(default=0.5, ge=0, le=1)
    """A variant of the return regression is skipped if a smaller share of the sample has one of its terms."""
    gamma_study: str = "covid_crash"
    """The window whose regressions give γ when `srisk_c.gamma_source` is `estimated`."""
    newey_west_lags: int = Field(default=4, ge=0)
    """Lags in the standard errors of regressions on quarterly series."""
    conditions_lag: int = Field(default=3, ge=0)
    """Quarters by which conditions lead failures in the failure regression."""
    lending_start: date = date(2019, 1, 1)
    """First day of the lending regression's period before the shock."""
    lending_shock: date = date(2020, 4, 1)
    """First day of its period after. Drawdowns are those of the quarter that holds the day before."""
    lending_end: date = date(2020, 10, 31)
    """Last day of its period after."""
    stress_scenario: str = "severely adverse"
    """The scenario to compare, where an exercise has several."""
    capital_threshold: float = Field(default=0.05, gt=0, lt=1)
    """The common capital ratio that an exercise requires, unless its file gives one or it uses CET1."""
    cet1_threshold: float = Field(default=0.045, gt=0, lt=1)
    """The same for Federal Reserve exercises that use common equity Tier 1."""
    sovereign_threshold: float = Field(default=0.09, gt=0, lt=1)
    """The ratio required before the sovereign buffer is added."""
    outcome_days: int = Field(default=130, ge=2)
    """Trading days over which losses, returns and volatility are realized after an exercise."""
    large_bank_capital: float = Field(default=19_000.0, gt=0)
    """A bank in an exercise is large above this much common capital, in millions."""
    min_group_banks: int = Field(default=6, ge=4)
    """Fewest banks for a rank correlation among large or small banks alone."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if taken := [name for name in self.windows if name.startswith(_OTHER_STUDIES)]:
            raise ValueError(f"the window name {taken[0]!r} belongs to another study")
        if not self.lending_start < self.lending_shock <= self.lending_end:
            raise ValueError("lending_start, lending_shock and lending_end must be in that order")
        return self


SECTIONS = {"studies": StudySettings}
