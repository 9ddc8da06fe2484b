from datetime import date
from typing import Literal, Self

from pydantic import Field, model_validator

from bankrisk_dagster.settings.base import Section


class CsiSettings(Section):
    """The comprehensive stability indicator."""

    reference_date: date | None = None
    """The quarter whose conditions the others are set against; the latest well-covered one when unset."""
    bad_loans: Literal["nonperforming", "nonaccrual"] = "nonperforming"
    """Numerator of a bank's creditworthiness in table `csi`. Elsewhere it is always nonperforming loans."""
    guaranteed_loans: Literal["exclude", "include"] = "exclude"
    """Whether a bank's bad loans include the part that the US government guarantees, in CSI and in failure
    risk. The system's always do."""
    red_below: float = Field(default=1.2, gt=0)
    """CSI below this is red."""
    orange_below: float = Field(default=2.0, gt=0)
    """CSI below this, and not red, is orange."""
    distress: Literal["fixed", "history"] = "fixed"
    """Take the distress factors from the two settings below, or from the system's own history."""
    conditions_factor: float = Field(default=2.0, gt=0)
    """Distressed conditions as a multiple of current ones."""
    creditworthiness_factor: float = Field(default=2.5, gt=0)
    """Distressed creditworthiness as a multiple of the current one."""
    distress_percentile: float = Field(default=0.9, gt=0, le=1)
    """The percentile of the system's history that counts as distress."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.red_below > self.orange_below:
            raise ValueError("red_below is above orange_below")
        return self


SECTIONS = {"csi": CsiSettings}
