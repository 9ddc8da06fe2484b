from datetime import date
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from bankrisk_dagster.models.options import LrmesOptions, MertonOptions
from bankrisk_dagster.settings.base import Section
from bankrisk_dagster.settings.inputs import SP500, SP500_SPELLINGS


class MarketSettings(Section):
    """Which firms and dates get market measures."""

    frequency: Literal["daily", "weekly", "monthly", "quarterly"] = "monthly"
    """Measure on each period's last trading day. The last day with prices is always included."""
    start: date | None = None
    """First date to measure. Earlier prices still feed the estimates."""
    end: date | None = None
    """Last date to measure."""
    tickers: list[str] = Field(default=[])
    """Firms to measure; empty means all that have prices. SRISK totals and CSI's system conditions narrow with it."""
    index: str = SP500
    """Ticker of the market index. The `market_index` column of `firms.csv` overrides it for a firm."""
    currency: str | None = Field(default=None, pattern=r"^[^<>&{}\\]{0,4}$")
    """The sign to show beside money, such as "€". When unset, the filings or the market index decide."""
    max_price_age: int = Field(default=5, ge=0)
    """A price more than this many trading days old gives no measure."""

    @field_validator("index")
    @classmethod
    def _as_the_readers_spell_it(cls, ticker: str) -> str:
        return SP500 if "".join(filter(str.isalnum, ticker.lower())) in SP500_SPELLINGS else ticker

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.start and self.end and self.start > self.end:
            raise ValueError("start is after end")
        return self


class LrmesSettings(Section, LrmesOptions):
    """The crisis and the model behind LRMES."""


class MertonSettings(Section, MertonOptions):
    """The Merton model."""

    rate_maturity_years: float = Field(default=1.0, gt=0, le=30)
    """Maturity of the Treasury yield that serves as the risk-free rate. Only `discount_debt` uses that rate."""
    max_rate_age_days: int = Field(default=45, ge=0, le=3660)
    """A Treasury quote older than this many calendar days is not used."""
    fallback_rate: float | None = Field(default=None, gt=-0.1, lt=0.5)
    """Continuously compounded rate, as a fraction, for dates with no Treasury quote."""


SECTIONS = {"market": MarketSettings, "lrmes": LrmesSettings, "merton": MertonSettings}
