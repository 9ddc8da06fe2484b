"""The model of all settings, and how a settings file is read into it."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError, create_model

from bankrisk_dagster.discovery import measure_modules
from bankrisk_dagster.errors import InputError
from bankrisk_dagster.settings.base import Section
from bankrisk_dagster.settings.coverage import CoverageSettings
from bankrisk_dagster.settings.fetch import FetchSettings
from bankrisk_dagster.settings.inputs import InputSettings
from bankrisk_dagster.settings.operations import ComputeSettings, OperationSettings

__all__ = ["Settings", "load_settings", "overridden", "parse_settings"]


class _PlatformSettings(Section):
    inputs: InputSettings = InputSettings()
    coverage: CoverageSettings = CoverageSettings()
    fetch: FetchSettings = FetchSettings()
    compute: ComputeSettings = ComputeSettings()
    operations: OperationSettings = OperationSettings()


def _measure_sections() -> dict[str, Any]:
    """Each measure's `settings.py` names its sections in `SECTIONS`."""
    modules = measure_modules("settings.py")
    return {name: (model, model()) for module in modules for name, model in module.SECTIONS.items()}


if TYPE_CHECKING:
    Settings = _PlatformSettings
else:
    Settings = create_model("Settings", __base__=_PlatformSettings, **_measure_sections())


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
