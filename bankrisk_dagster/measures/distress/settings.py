from pydantic import Field

from bankrisk_dagster.settings.base import Section


class FailureSettings(Section):
    """The probability of failure."""

    min_failures: int = Field(default=15, ge=3)
    """Fewest failed banks that a model is fitted on."""


class RunRiskSettings(Section):
    """Equity after the uninsured depositors leave."""

    deposit_cost: float = Field(default=0.015, ge=0, le=0.1)
    """What it costs a year to keep a dollar of deposits, beside interest."""
    deposit_decay: float = Field(default=0.1, gt=0, le=1)
    """Share of the insured deposits that leaves in a year."""


class WatchSettings(Section):
    """The watch list."""

    per_risk: int = Field(default=8, ge=1)
    """Most banks listed for each kind of risk in each size class: under $1bn, to $10bn, and above."""
    min_probability: float = Field(default=0.01, gt=0, lt=1)
    """Credit risk: the least probability of failure."""
    max_equity_after_run: float = 0.04
    """Run risk: equity after a run is below this share of assets. Below 4%, US rules call a bank undercapitalized."""
    min_uninsured_share: float = Field(default=0.3, ge=0, le=1)
    """Run risk also needs this share of deposits to be uninsured, or there is hardly anyone to run."""
    max_distance_to_default: float = 1.0
    """Market risk: the distance to default is below this many standard deviations."""


SECTIONS = {"failure": FailureSettings, "run_risk": RunRiskSettings, "watch": WatchSettings}
