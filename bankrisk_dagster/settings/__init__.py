"""The model of all settings, and how a settings file is read into it."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from bankrisk_dagster.errors import InputError
from bankrisk_dagster.settings.base import Section
from bankrisk_dagster.settings.fetch import FetchSettings
from bankrisk_dagster.measures.filings.settings import CsiSettings, FilingSettings
from bankrisk_dagster.measures.inflation.settings import CurveSettings, InflationSettings
from bankrisk_dagster.settings.inputs import InputSettings
from bankrisk_dagster.measures.market.settings import LrmesSettings, MarketSettings, MertonSettings
from bankrisk_dagster.settings.operations import ComputeSettings, OperationSettings
from bankrisk_dagster.measures.shortfall.settings import CashSettings, SriskCSettings, SriskSettings
from bankrisk_dagster.measures.studies.settings import ScorecardSettings, StudySettings

__all__ = ["Settings", "load_settings", "overridden", "parse_settings"]


class Settings(Section):
    inputs: InputSettings = InputSettings()
    filings: FilingSettings = FilingSettings()
    market: MarketSettings = MarketSettings()
    lrmes: LrmesSettings = LrmesSettings()
    merton: MertonSettings = MertonSettings()
    srisk: SriskSettings = SriskSettings()
    srisk_c: SriskCSettings = SriskCSettings()
    cash: CashSettings = CashSettings()
    curves: CurveSettings = CurveSettings()
    inflation: InflationSettings = InflationSettings()
    csi: CsiSettings = CsiSettings()
    studies: StudySettings = StudySettings()
    scorecard: ScorecardSettings = ScorecardSettings()
    fetch: FetchSettings = FetchSettings()
    compute: ComputeSettings = ComputeSettings()
    operations: OperationSettings = OperationSettings()


def parse_settings(values: Mapping[str, Any], origin: str | Path) -> Settings:
    try:
        return Settings.model_validate(values)
    except ValidationError as error:
        problems = [
            f"{'.'.join(map(str, problem['loc']))}: "
            + ("no such setting" if problem["type"] == "extra_forbidden" else problem["msg"])
            for problem in error.errors()
        ]
        raise InputError(origin, "; ".join(problems)) from None


def load_settings(path: Path | None) -> Settings:
    if path is None:
        return Settings()
    try:
        values = tomllib.loads(path.read_text("utf-8-sig"))
    except OSError as error:
        raise InputError(path, f"cannot read the settings file: {error.strerror}") from None
    except (UnicodeDecodeError, tomllib.TOMLDecodeError) as error:
        raise InputError(path, f"not valid TOML in UTF-8: {error}") from None
    return parse_settings(values, path)


def overridden(section: Section, overrides: Mapping[str, Any]) -> dict[str, Any]:
    """The section's values with `overrides` laid over them, at any depth. A setting that is not named keeps its value.

    A setting that is itself a table, such as `inflation.scenarios`, is replaced whole, so an entry can be removed.
    """
    values = section.model_dump()
    for name, value in overrides.items():
        current = getattr(section, name, None)
        is_subsection = isinstance(current, Section) and isinstance(value, Mapping)
        values[name] = overridden(current, value) if is_subsection else value  # type: ignore[arg-type]
    return values
