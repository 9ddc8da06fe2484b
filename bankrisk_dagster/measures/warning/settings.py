from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from bankrisk_dagster.settings.base import Section
from bankrisk_dagster.settings.window import Window


class ScorecardSettings(Section):
    """The early-warning scorecard."""

    size_breaks: list[Annotated[float, Field(gt=0)]] = Field(default=[1_000.0, 10_000.0, 50_000.0], min_length=1)
    """Total assets, in millions, at which each larger size class starts."""
    min_peers: int = Field(default=5, ge=2)
    """Fewest banks of a size class that must have a measure for it to get percentiles."""
    outlier_percentile: float = Field(default=0.9, gt=0, le=1)
    """The percentile from which a bank stands out among its size peers."""
    min_tier1_to_assets: float = Field(default=0.05, ge=0, le=1)
    """Flag Tier 1 capital below this share of assets. The default is the US mark for a well-capitalized bank."""
    max_securities_loss: float = Field(default=0.5, ge=0)
    """Flag unrealized securities losses above this share of Tier 1 capital."""
    max_inflation_loss: float = Field(default=0.2, ge=0)
    """Flag an inflation loss above this share of Tier 1 capital, if it also stands out among peers."""
    max_uninsured_share: float = Field(default=0.5, ge=0, le=1)
    """Flag uninsured deposits above this share of deposits, if they also stand out among peers."""
    min_distance_to_default: float = 2.0
    """Flag a distance to default below this many standard deviations."""
    episodes: dict[str, Window] = Field(default={})
    """Episodes on which to test the flags besides `march_2020` and `march_2023`, given as `studies.windows` are."""
    failure_days: int = Field(default=365, ge=1)
    """Days from an episode's start within which a failure counts."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if any(lower >= upper for lower, upper in pairwise(self.size_breaks)):
            raise ValueError("size_breaks must rise")
        return self


SECTIONS = {"scorecard": ScorecardSettings}
