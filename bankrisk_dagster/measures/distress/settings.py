from typing import Literal

from pydantic import Field

from bankrisk_dagster.settings.base import Section


class FailureSettings(Section):
    """The probability of failure."""

    min_failures: int = Field(default=15, ge=3)
    """Fewest failed banks that a model is fitted on."""
    model: Literal["tier1", "book_equity"] = "tier1"
    """`book_equity` takes the FDIC's totals as they are: equity bears securities losses, and guaranteed loans count
    as bad."""


class RunRiskSettings(Section):
    """Equity after the uninsured depositors leave."""

    deposit_cost: float = Field(default=0.015, ge=0, le=0.1)
    """What it costs a year to keep a dollar of deposits, beside interest."""
    deposit_decay: float = Field(default=0.1, gt=0, le=1)
    """Share of the insured deposits that leaves in a year."""


SECTIONS = {"failure": FailureSettings, "run_risk": RunRiskSettings}
