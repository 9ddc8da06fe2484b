"""All steps of the pipeline, checked against the schema and against the order of the SQL layers."""

from collections.abc import Iterable, Sequence
from functools import cache

from bankrisk_dagster.discovery import measure_modules
from bankrisk_dagster.engine.build.cautions import with_cautions
from bankrisk_dagster.engine.build.sql import LAYERS, sql_steps
from bankrisk_dagster.engine.build.steps import Step
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.engine.schema.display import display_files
from bankrisk_dagster.engine.schema.entries import require_known
from bankrisk_dagster.errors import InputError
from bankrisk_dagster.locations import SQL_DIR
from bankrisk_dagster.settings import Settings


@cache
def all_steps() -> tuple[Step, ...]:
    """The steps in `sql/`, and those in the measures' `steps.py` and `*_steps.py`."""
    values = [value for module in measure_modules("*steps.py") for value in vars(module).values()]
    steps = [*sql_steps(), *{value.name: value for value in values if isinstance(value, Step)}.values()]
    _check_files(steps)
    steps = list(map(with_cautions, steps))
    _check_names(steps)
    check_layers(steps)
    return tuple(steps)


def _check_files(steps: Sequence[Step]) -> None:
    """Each table has one step, and no SQL file lies where it would be passed over."""
    tables, unbuilt = catalog.tables(), set(catalog.tables())
    for step in steps:
        require_known(step.source, step.name, step.outputs, unbuilt, "in any schema, or has another step")
        unbuilt -= set(step.outputs)
    for name in unbuilt:
        raise InputError(catalog.defined_in(name), f"tables.{name}: no SQL file and no step builds it")
    for path in SQL_DIR.glob("*/**/*.sql"):
        measure, *kind, name = (path.parent if path.parent.parent != SQL_DIR else path).relative_to(SQL_DIR).parts
        table = tables.get(name.removesuffix(".sql"))
        if not table or table.measure != measure or kind not in ([], ["checks"], ["cautions"]):
            raise InputError(path, f"is no step, check or caution of a table that measures/{measure} defines")


def _check_names(steps: Sequence[Step]) -> None:
    tables, sections = catalog.tables(), Settings().model_dump()
    settings = {*sections, *(f"{section}.{name}" for section, values in sections.items() for name in values)}
    for step in steps:
        require_known(step.source, step.name, step.inputs, tables, "a table")
        require_known(step.source, step.name, step.settings, settings, "a setting")
        for table in (tables[name] for name in step.outputs):
            path, key = catalog.defined_in(table.name), f"tables.{table.name}"
            if reach := table.by_quarter:
                require_known(path, f"{key}.by_quarter", reach.whole + reach.dated, step.inputs, "one of its inputs")
            if any(rule.table == table.name for rule in step.cautions):
                require_known(path, f"{key}.columns", ["caution"], table.column_names, "listed, which its rules fill")
    for path, own in display_files().items():
        require_known(path, "page_settings", own.page_settings.values(), settings, "a setting")
        for name, entry in own.explain.items():
            require_known(path, f"explain.{name}.settings", entry.settings, settings, "a setting")


def check_layers(steps: Iterable[Step]) -> None:
    """No SQL file may read a table of a later layer. A table built in Python is as late as its latest input."""
    step_of = {table: step for step in steps for table in step.outputs}

    @cache
    def layer_of(table: str) -> int:
        step = step_of[table]
        return LAYERS.index(step.layer) if step.sql else max(map(layer_of, step.inputs), default=0)

    for table, step in step_of.items():
        for source in (source for source in step.inputs if layer_of(source) > layer_of(table)):
            raise InputError(step.source, f"reads {source}, of the later layer {LAYERS[layer_of(source)]}")
