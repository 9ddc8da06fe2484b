from typing import Self

from pydantic import Field, model_validator

from bankrisk_dagster.settings.base import Section


class FilingSettings(Section):
    """Timing and tolerances for filings."""

    known_after_days: int = Field(default=45, ge=0)
    """Days after its report date from which a balance sheet may feed a market measure."""
    expires_after_days: int = Field(default=240, ge=1)
    """Days after its report date past which it may not."""
    balance_tolerance: float = Field(default=0.001, ge=0, le=1)
    """A filing feeds no measure if liabilities plus equity miss its assets by more than this share (and $10,000)."""
    separate_accounts_excluded: float = Field(default=0.6, ge=0, le=1)
    """Share of an insurer's separate accounts that is left out of debt."""
    merger_size: float = Field(default=0.01, ge=0)
    """A quarter has no drawdown if the firm took over others with this share of its own assets."""
    merger_growth: float = Field(default=0.05, ge=0)
    """Nor if it took over one of unknown size and its assets grew by more than this."""
    thin_quarter_ratio: float = Field(default=0.5, gt=0, le=1)
    """Warn of a quarter with fewer filers than this share of its neighbours'."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.expires_after_days <= self.known_after_days:
            raise ValueError("expires_after_days must exceed known_after_days")
        return self


SECTIONS = {"filings": FilingSettings}
