from typing import Self

from pydantic import Field, model_validator

from bankrisk_dagster.settings.base import Section


class SpilloverSettings(Section):
    """ΔCoVaR, historical MES, connectedness and the absorption ratio."""

    window: int = Field(default=504, ge=100, le=10_000)
    """Trading days that an estimate looks back over. Historical MES takes the last 252 of them."""
    min_observations: int = Field(default=250, ge=50)
    """Fewest daily returns for a ΔCoVaR."""
    quantile: float = Field(default=0.05, gt=0, lt=0.5)
    """The tail of ΔCoVaR and historical MES."""
    firms: int = Field(default=15, ge=2, le=50)
    """How many of the largest banks connectedness and the absorption ratio cover."""
    lags: int = Field(default=4, ge=1, le=20)
    """Lags of the VAR behind connectedness."""
    horizon: int = Field(default=10, ge=1, le=250)
    """Days ahead over which it decomposes the variance."""

    @model_validator(mode="after")
    def _window_is_long_enough(self) -> Self:
        if self.min_observations > self.window:
            raise ValueError("min_observations is more than window")
        return self


SECTIONS = {"spillovers": SpilloverSettings}
