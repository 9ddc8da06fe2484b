"""The settings as Dagster run config, so that the Launchpad can complete and check their names."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Optional, Union, get_args, get_origin

import dagster as dg
from dagster._config import EvaluateValueResult
from dagster._core.definitions.definition_config_schema import ConfiguredDefinitionConfigSchema, DefinitionConfigSchema
from pydantic import BaseModel, Field, create_model

from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.settings import Settings, load_settings, overridden, parse_settings


def optional_fields(model: type[BaseModel]) -> dict[str, Any]:
    """The model's fields with none required, since run config only overrides the settings file."""
    fields = {}
    for name, info in model.model_fields.items():
        default = info.get_default(call_default_factory=True)
        text = default.__doc__ if isinstance(default, BaseModel) else f"{info.description} Default: {default!r}."
        kind = _config_type(info.annotation)
        fields[name] = (kind if kind is Any else Optional[kind], Field(default=None, description=text))  # noqa: UP045
    return fields


def _config_type(annotation: Any) -> Any:
    """Dagster checks only the kind of a value. The settings model then checks its range."""
    if get_origin(annotation) in (Union, UnionType):
        kinds = [kind for kind in get_args(annotation) if kind is not NoneType]
        return _config_type(kinds[0]) if len(kinds) == 1 else Any
    if get_origin(annotation) is Literal or annotation is date:
        return str
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return create_model(f"{annotation.__name__}Config", __base__=dg.Config, **optional_fields(annotation))
    return annotation if annotation in (bool, int, float, str) else Any


def given_values(model: type[BaseModel], config: Mapping[str, Any], typed_in: Mapping[str, Any]) -> dict[str, Any]:
    """The overrides in `config`, which has None for every setting that was left out.

    A null that the user typed in unsets a setting that may be unset, so the run's own config is consulted too.
    """
    values: dict[str, Any] = {}
    for name, info in model.model_fields.items():
        value, section = config.get(name), info.annotation
        if isinstance(section, type) and issubclass(section, BaseModel):
            values[name] = given_values(section, value or {}, typed_in.get(name) or {})
        elif value is not None or (name in typed_in and NoneType in get_args(info.annotation)):
            values[name] = value
    return values


def run_settings(
    file: Path | None, config: Mapping[str, Any], typed_in: Mapping[str, Any]
) -> tuple[Settings, dict[str, Any]]:
    """The file's settings with the run's config laid over them, and those that this changes, as in `srisk.k`."""
    in_file = load_settings(file)
    settings = parse_settings(overridden(in_file, given_values(Settings, config, typed_in)), "run config")
    before = by_dotted_name(in_file)
    return settings, {name: value for name, value in by_dotted_name(settings).items() if value != before[name]}


def by_dotted_name(settings: Settings) -> dict[str, Any]:
    sections = settings.model_dump(mode="json")
    return {f"{section}.{name}": value for section, values in sections.items() for name, value in values.items()}


class CheckedAtLaunch(ConfiguredDefinitionConfigSchema):
    """Dagster checks only the kind of each value. It resolves this schema before it launches, so ranges go here."""

    def __init__(self, schema: DefinitionConfigSchema) -> None:
        super().__init__(dg.ResourceDefinition(lambda _: None, schema.as_field()), schema, lambda config: config)

    def resolve_config(self, processed_config: Mapping[str, Any]) -> EvaluateValueResult:
        config = processed_config.get("config") or {}
        try:
            run_settings(Locations.resolve(config=config.get("settings_file")).config, config, {})
        except BankriskError as error:
            raise dg.DagsterInvalidConfigError(str(error), [], config) from None
        return EvaluateValueResult.for_value(processed_config)
