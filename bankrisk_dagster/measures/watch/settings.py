from pydantic import Field

from bankrisk_dagster.settings.base import Section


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


SECTIONS = {"watch": WatchSettings}
