"""The graph: one module of steps for each group, and their Dagster wrappers in `orchestration`."""

import importlib
import pkgutil
from functools import cache

from bankrisk_dagster.engine.cautions import with_cautions
from bankrisk_dagster.engine.sql import sql_steps
from bankrisk_dagster.engine.steps import Step


@cache
def all_steps() -> tuple[Step, ...]:
    """The steps in `sql/`, and those that the modules here define."""
    names = [found.name for found in pkgutil.iter_modules(__path__) if not found.ispkg]
    modules = [importlib.import_module(f"{__name__}.{name}") for name in names]
    python = {value.name: value for module in modules for value in vars(module).values() if isinstance(value, Step)}
    return tuple(map(with_cautions, (*sql_steps(), *python.values())))
