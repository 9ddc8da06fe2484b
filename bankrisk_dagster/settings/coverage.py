from pydantic import Field

from bankrisk_dagster.settings.base import Section


class CoverageSettings(Section):
    """When a date is too thin to speak for the system."""

    min_share: float = Field(default=0.8, ge=0, le=1)
    """A well-covered date has this share of the usual number of banks. With 0, any date that has a figure counts."""
