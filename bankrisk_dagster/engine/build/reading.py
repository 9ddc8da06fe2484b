"""How a step reads a part of the data folder."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import pandas as pd

from bankrisk_dagster.engine.build.steps import Run
from bankrisk_dagster.engine.fingerprints import code_digest
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.ingest.datasets.precedence import resolve
from bankrisk_dagster.ingest.formats.origin import Issue
from bankrisk_dagster.ingest.formats.sheets import Layout
from bankrisk_dagster.ingest.listing import name_in, part_of
from bankrisk_dagster.ingest.parse_cache import ParseCache, ParsedFile, gather
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.settings.inputs import InputSettings


def read_part(part: str, layout: Layout, inputs: InputSettings, run: Run) -> list[ParsedFile]:
    """The files of one part of the data folder, parsed or from the cache, with their issues logged."""
    data = run.locations.data
    files = {path: digest for path, digest in run.files.items() if part_of(name_in(data, path)) == part}
    parsed = parse_cache(part, layout, inputs, run.locations).read(data, files, run.advance, prune=run.sees_all_files)
    with logged(run) as issues:
        issues += [issue for file in parsed for issue in file.issues]
    return parsed


def parse_cache(part: str, layout: Layout, inputs: InputSettings, locations: Locations) -> ParseCache:
    code = code_digest(layout.parse.__module__) + code_digest(ParseCache.__module__)
    return ParseCache(locations.cache / "parsed" / part, layout, inputs, code)


def resolved(
    files: Sequence[ParsedFile], table: str, run: Run, date: str | None, subject: Sequence[str] = ()
) -> pd.DataFrame:
    """The files' rows for `table`, one for each of its keys. `resolve` explains `date` and `subject`."""
    with logged(run) as issues:
        return resolve(gather(files, table), catalog.tables()[table].key, subject, date, issues)


@contextmanager
def logged(run: Run, quarter: str | None = None) -> Iterator[list[Issue]]:
    """A list for readers to add issues to. They go to `data_issues` when the block ends."""
    issues: list[Issue] = []
    yield issues
    for issue in issues:
        run.issue(*issue, quarter)
