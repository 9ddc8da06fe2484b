"""The constants of the market models, which are both the library's keyword options and the pipeline's settings."""

from typing import Self

from pydantic import BaseModel, ConfigDict, Field, model_validator


class NotEstimable(ValueError):
    """The data allow no estimate. The message is the reason, as a table's `status` gives it."""


class PriceWarning(UserWarning):
    """A price history was repaired, or looks wrong."""


class _WindowOptions(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, validate_default=True, use_attribute_docstrings=True
    )

    window: int
    min_observations: int
    max_unchanged_days: int = Field(default=20, ge=1)
    """A price repeated for more days than this is a halt: further repeats are left out, and give no measure."""
    days_per_year: int = Field(default=252, ge=200, le=366)
    """Trading days in a year, by which volatilities are made annual."""

    @model_validator(mode="after")
    def _window_is_long_enough(self) -> Self:
        if self.min_observations > self.window:
            raise ValueError("min_observations is more than window")
        return self


class LrmesOptions(_WindowOptions):
    """The crisis and the model behind LRMES."""

    window: int = Field(default=5000, ge=50, le=50_000)
    """Most daily returns that a fit uses."""
    min_observations: int = Field(default=250, ge=50)
    """Fewest daily returns that the firm and its index must share."""
    market_fall: float = Field(default=0.40, gt=0, lt=1)
    """The market's arithmetic fall that makes a crisis."""
    horizon: int = Field(default=126, ge=1, le=756)
    """Trading days over which the market falls in the simulation."""
    max_gain: float = Field(default=1.0, gt=0, le=100)
    """Cap on the firm's arithmetic return on one simulated path."""
    target_se: float = Field(default=0.005, gt=0, lt=1)
    """Crisis paths are added until the simulated LRMES has this standard error."""
    max_paths: int = Field(default=40_000, ge=2048, le=250_000)
    """Most crisis paths for one firm and date, whatever the standard error. They come in batches of 1,024."""
    seed: int = Field(default=0, ge=0)
    """Seeds the simulation, together with the date."""
    mes_fall: float = Field(default=0.02, gt=0, lt=1)
    """The market's one-day fall that defines MES."""
    mes_multiplier: float = Field(default=18, gt=0)
    """Scales MES to a crisis. 18 stands for a 40% fall in six months, and does not follow `market_fall`."""
    mes_min_days: int = Field(default=25, ge=1)
    """Fewest of the market's worst days over which MES averages the firm's own shock."""


class MertonOptions(_WindowOptions):
    """The Merton model."""

    window: int = Field(default=252, ge=20, le=50_000)
    """Trading days that an estimate looks back over."""
    min_observations: int = Field(default=126, ge=20)
    """Fewest daily returns that give an estimate."""
    horizon_years: float = Field(default=1.0, gt=0, le=30)
    """Years until the debt falls due."""
    discount_debt: bool = False
    """Discount the debt at the risk-free rate, as textbooks do for a bond's face value. Book liabilities are already a
    present value, so this understates a bank's distance to default by rate / asset volatility."""
    thin_share: float = Field(default=0.10, ge=0, le=1)
    """Returns are corrected for thin trading when the price is unchanged on more than this share of days."""
    tolerance: float = Field(default=1e-7, ge=1e-12, le=1e-2)
    """Iteration stops when asset volatility changes by less than this fraction of itself."""
    max_iterations: int = Field(default=1000, ge=1)
    """An iteration that has not settled by then gives no estimate."""
