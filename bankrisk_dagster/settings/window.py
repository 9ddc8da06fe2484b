from datetime import date
from typing import Self

from pydantic import model_validator

from bankrisk_dagster.settings.base import Section


class Window(Section):
    """A span of days over which stock returns are measured."""

    start: date
    """First day whose return counts."""
    end: date
    """Last such day."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.start > self.end:
            raise ValueError("start is after end")
        return self
