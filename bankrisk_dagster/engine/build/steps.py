"""A step is the code that builds one or more tables, together with what that code depends on."""

import inspect
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import duckdb
import pandas as pd

from bankrisk_dagster.engine.build.quarters import Content, Plan
from bankrisk_dagster.engine.build.reporting import Reporter
from bankrisk_dagster.engine.build.warehouse import Warehouse
from bankrisk_dagster.engine.fingerprints import code_digest, digest, file_digest
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.locations import REFERENCE_DIR, Locations
from bankrisk_dagster.settings import Settings
from bankrisk_dagster.settings.operations import ComputeSettings

Severity = Literal["error", "warning", "info"]


_SECONDS_BETWEEN_NOTES = 5


@dataclass
class Run:
    """What a step may use while it builds, besides its input tables and settings."""

    locations: Locations
    compute: ComputeSettings
    warehouse: Warehouse
    reporter: Reporter
    sees_all_files: bool
    source: str
    files: Mapping[Path, str]
    """The SHA-256 of each file in the parts of the data folder that the step `reads`."""
    inputs: Mapping[str, Content]
    """What each input table holds, by quarter."""
    definition: str
    """A digest of the step's code and settings."""
    stored_quarters: Mapping[str, str]
    plan: Plan | None = None
    issues: list[tuple[str, str, str, str, str | None]] = field(default_factory=list)
    _noted_at: float = field(default_factory=time.monotonic)

    def issue(
        self, severity: Severity, subject: str, message: str, source: str | None = None, quarter: str | None = None
    ) -> None:
        """Add a row to `data_issues`. Its source is the step's name unless a file is named.

        An issue that names its `quarter` stays for as long as that quarter is not rebuilt.
        """
        self.issues.append((severity, source or self.source, subject, message, quarter))

    def advance(self, done: int, total: int, message: str) -> None:
        """Say how far the step has come."""
        self.reporter.advance(self.source, done / max(total, 1))
        if time.monotonic() - self._noted_at >= _SECONDS_BETWEEN_NOTES:
            self._noted_at = time.monotonic()
            self.reporter.note(f"{self.source}: {message}")

    def outdated(self, versions: Mapping[str, str]) -> list[str]:
        """For a step whose tables are `by_quarter`: the quarters whose rows it must return.

        `versions` has a digest of what each quarter is made from. Stored quarters that it lacks are deleted.
        """
        self.plan = Plan.of(versions, self.stored_quarters)
        return self.plan.outdated


@dataclass(frozen=True)
class CautionRule:
    """A query that finds the doubtful rows of a table. See `engine.build.cautions`."""

    table: str
    name: str
    description: str
    sql: str


@dataclass(frozen=True)
class Step:
    name: str
    outputs: tuple[str, ...]
    inputs: tuple[str, ...]
    settings: tuple[str, ...]
    """Sections (`csi`) or single settings (`srisk.k`) that the result depends on."""
    code: str
    """A digest that changes whenever the step's code does."""
    build: Callable[[Run, Settings], Mapping[str, Any]]
    reads: tuple[str, ...] = ()
    always: bool = False
    sql: str = ""
    layer: str = ""
    cautions: tuple[CautionRule, ...] = ()
    source: Path = Path()
    """The file that defines the step."""
    line: int = 1


def setting_value(settings: Settings, dotted: str) -> Any:
    section, _, name = dotted.partition(".")
    values = getattr(settings, section).model_dump()
    return values[name] if name else values


def step(
    *outputs: str,
    reads: Sequence[str] = (),
    seeds: Sequence[str] = (),
    after: Sequence[str] = (),
    always: bool = False,
) -> Callable[[Callable[..., Any]], Step]:
    """Turn a function into the step that builds the table of the same name.

    To build several tables, name them in `outputs` and return a dict. The function's parameters are filled according
    to their annotations: a `pd.DataFrame` (or, for a large table, a `DuckDBPyRelation`) is the table with the
    parameter's name, a section of the settings is that section, and `Run` is the current run.

    Args:
        reads: parts of the data folder that it reads.
        seeds: files in `seeds/reference` that it reads.
        after: further tables that must be built first.
        always: build on every run, because it depends on more than its inputs.
    """

    def decorate(function: Callable[..., Any]) -> Step:
        annotations = {name: p.annotation for name, p in inspect.signature(function, eval_str=True).parameters.items()}
        section_names = {info.annotation: name for name, info in Settings.model_fields.items()}
        tables = [name for name, kind in annotations.items() if kind in (pd.DataFrame, duckdb.DuckDBPyRelation)]
        sections = {name: section_names[kind] for name, kind in annotations.items() if kind in section_names}

        def argument(name: str, run: Run, settings: Settings) -> Any:
            if name in sections:
                return getattr(settings, sections[name])
            if annotations[name] is pd.DataFrame:
                return run.warehouse.frame(catalog.tables()[name])
            if name in tables:
                return run.warehouse.connection.table(name)
            return {Run: run, Settings: settings}[annotations[name]]

        def build(run: Run, settings: Settings) -> Mapping[str, Any]:
            result = function(**{name: argument(name, run, settings) for name in annotations})
            return result if len(outputs) > 1 else {(outputs or [function.__name__])[0]: result}

        return Step(
            name=function.__name__,
            outputs=outputs or (function.__name__,),
            inputs=(*tables, *after),
            settings=tuple(Settings.model_fields if Settings in annotations.values() else sections.values()),
            code=digest(code_digest(function.__module__), [file_digest(REFERENCE_DIR / name) for name in seeds]),
            build=build,
            reads=tuple(reads),
            always=always,
            source=Path(function.__code__.co_filename),
            line=function.__code__.co_firstlineno,
        )

    return decorate
