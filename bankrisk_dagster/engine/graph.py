"""All steps of the pipeline, and the order in which the SQL layers may read each other."""

from collections.abc import Iterable
from functools import cache

from bankrisk_dagster.discovery import measure_modules
from bankrisk_dagster.engine.cautions import with_cautions
from bankrisk_dagster.engine.sql import LAYERS, sql_steps
from bankrisk_dagster.engine.steps import Step


@cache
def all_steps() -> tuple[Step, ...]:
    """The steps in `sql/`, and those in the measures' `steps.py` and `*_steps.py`."""
    values = [value for module in measure_modules("*steps.py") for value in vars(module).values()]
    in_python = {value.name: value for value in values if isinstance(value, Step)}
    return tuple(map(with_cautions, (*sql_steps(), *in_python.values())))


def layer_violations(steps: Iterable[Step]) -> list[str]:
    """Each SQL file that reads a table of a later layer. A table built in Python is as late as its latest input."""
    step_of = {table: step for step in steps for table in step.outputs}

    @cache
    def layer_of(table: str) -> int:
        step = step_of[table]
        return LAYERS.index(step.source.parent.name) if step.sql else max(map(layer_of, step.inputs), default=0)

    return [
        f"sql/{LAYERS[layer_of(table)]}/{table}.sql reads {source}, of the later layer {LAYERS[layer_of(source)]}"
        for table, step in step_of.items()
        for source in step.inputs
        if step.sql and layer_of(source) > layer_of(table)
    ]


if __name__ == "__main__":
    raise SystemExit("\n".join(layer_violations(all_steps())) or 0)
