"""The settings as Dagster run config, so that the Launchpad can complete and check their names."""

from collections.abc import Mapping
from datetime import date
from types import NoneType, UnionType
from typing import Any, Literal, Optional, Union, get_args, get_origin

import dagster as dg
from pydantic import BaseModel, Field, create_model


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
