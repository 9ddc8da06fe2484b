"""Lists the public names of the bankrisk that Python imports, one to a line.

At a release, store them beside this file: `python -m tests.release.public_names > tests/release/names_X.Y.Z.txt`.
"""

import argparse
import inspect
import tempfile
from dataclasses import fields, is_dataclass
from typing import Literal, get_args, get_origin

from pydantic import BaseModel

import bankrisk_dagster
from bankrisk_dagster import cli, definitions, models
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.settings import Settings


def table_names():
    for table in catalog.tables().values():
        if table.published:
            yield f"table {table.name} key({' '.join(table.key)})"
            yield from (f"column {table.name}.{column.name} {column.type}" for column in table.columns)


def setting_names(model=Settings, prefix=""):
    for name, field in model.model_fields.items():
        if isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel):
            yield from setting_names(field.annotation, f"{prefix}{name}.")
            continue
        yield f"setting {prefix}{name}"
        if get_origin(field.annotation) is Literal:
            yield from (f"setting {prefix}{name} = {choice}" for choice in get_args(field.annotation))


def config_names(field, path):
    inner = getattr(field.config_type, "inner_type", field.config_type)
    children = getattr(inner, "fields", None)
    if not children:
        yield f"run config {path}"
    for name, child in (children or {}).items():
        yield from config_names(child, f"{path}.{name}")


def dagster_names():
    with tempfile.TemporaryDirectory() as out:
        repository = definitions.build_definitions(Locations.resolve(out=out)).get_repository_def()
    yield from (f"asset {key.to_user_string()}" for key in repository.asset_graph.get_all_asset_keys())
    yield from (f"check {key.to_user_string()}" for key in repository.asset_graph.asset_check_keys)
    yield from (f"job {name}" for name in repository.job_names if not name.startswith("__"))
    yield from (f"schedule {schedule.name}" for schedule in repository.schedule_defs)
    yield from (f"sensor {sensor.name}" for sensor in repository.sensor_defs)
    resource = repository.get_job("everything").resource_defs["bankrisk"]
    yield from config_names(resource.config_schema.as_field(), "bankrisk")
    yield from (f"definitions.{name}" for name in definitions.__all__ if hasattr(definitions, name))


def command_names():
    (commands,) = (action for action in cli._parser()._actions if isinstance(action, argparse._SubParsersAction))
    for command, parser in commands.choices.items():
        required = [action.dest for action in parser._actions if action.required]
        yield f"command {command} requires({' '.join(required)})"
        for action in parser._actions:
            for name in action.option_strings or [action.dest]:
                yield f"option {command} {name}"
                yield from (f"option {command} {name} = {choice}" for choice in action.choices or ())


def library_names():
    for name in models.__all__:
        value = getattr(models, name)
        if isinstance(value, type) and issubclass(value, BaseModel):
            yield from (f"library {name}({field}=)" for field in value.model_fields)
        elif isinstance(value, type) and issubclass(value, Exception):
            yield from (f"library {name} is a {base.__name__}" for base in value.__mro__[1:-1])
        else:
            yield from signature_names(name, value)
        if is_dataclass(value):
            members = {field.name for field in fields(value)} | {key for key in vars(value) if key[0] != "_"}
            yield from (f"library {name}.{member}" for member in members)


def results_names():
    """Earlier releases have no such class."""
    for name in getattr(bankrisk_dagster, "__all__", ()):
        value = getattr(bankrisk_dagster, name)
        yield from signature_names(name, value)
        for member, function in vars(value).items():
            if member[0] != "_":
                yield from signature_names(f"{name}.{member}", getattr(function, "fget", function))


def signature_names(name, function):
    parameters = list(inspect.signature(function).parameters.values())
    required = [p.name for p in parameters if p.default is p.empty and p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)]
    yield f"library {name} requires({' '.join(required)})"
    for position, parameter in enumerate(parameters):
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"library {name} argument {position}: {parameter.name}"
        else:
            yield f"library {name} {parameter.kind.description}: {parameter.name}"


def public_names():
    return {*table_names(), *setting_names(), *dagster_names(), *command_names(), *library_names(), *results_names()}


if __name__ == "__main__":
    print(*sorted(public_names()), sep="\n")
