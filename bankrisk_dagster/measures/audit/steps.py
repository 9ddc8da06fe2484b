"""Tables about the run itself: its issues, inputs and settings."""

from collections.abc import Iterator
from datetime import UTC, datetime

import pandas as pd

from bankrisk_dagster import __version__
from bankrisk_dagster.engine.build.steps import Run, step
from bankrisk_dagster.engine.fingerprints import file_digest
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.ingest.listing import list_files, name_in, part_of
from bankrisk_dagster.ingest.parts import layouts
from bankrisk_dagster.locations import FICTIONAL_MARKER
from bankrisk_dagster.settings import Settings

_DATA_TABLES = [name for name in catalog.tables() if name not in ("input_files", "run_info", "data_issues", "changes")]


def _files_read(run: Run) -> dict[str, str]:
    return {name: sha for record in run.warehouse.records().values() for name, sha in record.files.items()}


def _files_not_read(run: Run) -> Iterator[tuple[str, str]]:
    """A job may load only some parts of the folder, and a file may change while a run goes on."""
    read = _files_read(run)
    present = {name_in(run.locations.data, path): path for path in list_files(run.locations.data)}
    for name in present.keys() - read.keys() - {FICTIONAL_MARKER}:
        if part_of(name) in layouts():
            yield name, "not loaded: it was added after its folder was last read"
        else:
            cause = "it is outside the folders that this run loaded" if part_of(name) else "it is named as a backup"
            yield name, f"not read: {cause}"
    for name, sha in read.items():
        if name not in present:
            yield name, "not loaded: it has been removed, and these results still hold its rows"
        elif file_digest(present[name]) != sha:
            yield name, "not loaded: it has changed, and these results rest on its earlier version"


@step(after=_DATA_TABLES, always=True)
def input_files(run: Run) -> pd.DataFrame:
    return pd.DataFrame(list(_files_read(run).items()), columns=["source_file", "sha256"])


@step(after=["input_files"], always=True)
def run_info(settings: Settings, run: Run) -> pd.DataFrame:
    row = {
        "schema_version": catalog.SCHEMA_VERSION,
        "package_version": __version__,
        "built_at": datetime.now(UTC).replace(tzinfo=None, microsecond=0),
        "fictional": run.locations.fictional,
        "data_folder": str(run.locations.data),
        "settings": settings.model_dump_json(),
    }
    return pd.DataFrame([row])


@step(after=["input_files", "changes"], always=True)
def data_issues(run: Run) -> pd.DataFrame:
    warehouse = run.warehouse
    found = warehouse.connection.execute("SELECT DISTINCT severity, source, subject, message FROM _issues").fetchall()
    if run.locations.fictional:
        found.append(("info", FICTIONAL_MARKER, "all tables", "the data is fictional: no figure describes a real bank"))
    found += [("warning", name, name, message) for name, message in _files_not_read(run)]
    filled = {name for record in warehouse.records().values() for name, content in record.contents.items() if content}
    for table in catalog.tables().values():
        if table.needs and table.published and table.name not in filled:
            found.append(("info", table.name, table.name, f"the table is empty: it needs {table.needs}"))
    return pd.DataFrame(found, columns=["severity", "source", "subject", "message"])
