"""Parsed files, kept by content so that each is parsed once.

An entry is a zip of Arrow tables and the issues found. The zip's checksums show when an entry is damaged.
"""

import hashlib
import json
import os
import zipfile
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from bankrisk_dagster.ingest.formats.origin import Issue, Origin
from bankrisk_dagster.ingest.formats.sheets import Layout, read_tables
from bankrisk_dagster.ingest.listing import name_in
from bankrisk_dagster.settings.inputs import InputSettings

_INDEX = "index.json"
_COMPRESSED = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
_ON_ONE_THREAD = pa.ipc.IpcReadOptions(use_threads=False)


@dataclass(frozen=True)
class ParsedFile:
    """A file's tables, which stay on disk until they are asked for."""

    entry: Path
    names: list[str]
    issues: list[Issue]
    taken_as: list[str]

    def table(self, name: str) -> pa.Table:
        with zipfile.ZipFile(self.entry) as archive:
            return pa.ipc.open_stream(archive.read(name), options=_ON_ONE_THREAD).read_all()


@dataclass(frozen=True)
class ParseCache:
    folder: Path
    """Holds the entries of one part of the data folder, and nothing else."""
    layout: Layout
    settings: InputSettings
    code_version: str

    def read(
        self, data: Path, files: Mapping[Path, str], progress: Callable[[int, int, str], None], prune: bool = True
    ) -> list[ParsedFile]:
        """Parse those of `files` (paths and their digests) that are new, and with `prune` forget all other files."""
        self.folder.mkdir(parents=True, exist_ok=True)
        parsed = []
        for count, (path, content) in enumerate(sorted(files.items()), 1):
            announce = partial(
                progress, count - 1, len(files), f"reading {name_in(data, path)} ({count} of {len(files)})"
            )
            parsed.append(self.read_one(data, path, content, announce))
        for stale in set(self.folder.iterdir()) - {file.entry for file in parsed} if prune else ():
            stale.unlink(missing_ok=True)
        return parsed

    def read_one(self, data: Path, path: Path, content: str, announce: Callable[[], None] = lambda: None) -> ParsedFile:
        name = name_in(data, path)
        key = [name, content, self.code_version, self.layout.depends_on, self.settings.model_dump_json()]
        entry = self.folder / f"{hashlib.sha256(json.dumps(key).encode()).hexdigest()[:32]}.zip"
        if found := _open_entry(entry):
            return found
        announce()
        self.folder.mkdir(parents=True, exist_ok=True)
        origin = Origin(name, self.settings, sha256=content)
        return _write_entry(entry, parse_file(path, origin, self.layout), origin)


def parse_file(path: Path, origin: Origin, layout: Layout) -> dict[str, pa.Table]:
    """The tidy tables in one file, each row with its `source_file`."""
    pieces: dict[str, list[pa.Table]] = {}
    for member, parsed in read_tables(path, origin, layout):
        for name, rows in parsed.items():
            table = rows if isinstance(rows, pa.Table) else pa.Table.from_pandas(rows, preserve_index=False, nthreads=1)
            source = pa.DictionaryArray.from_arrays(np.zeros(len(table), np.int32), [member.source])
            pieces.setdefault(name, []).append(table.append_column("source_file", source))
    if not origin.issues and not any(len(table) for tables in pieces.values() for table in tables):
        origin.note("warning", "holds no rows that can be used")
    return {name: pa.concat_tables(tables, promote_options="permissive") for name, tables in pieces.items()}


def gather(files: Iterable[ParsedFile], name: str) -> pd.DataFrame:
    """The rows of table `name` from all files, in the order of their paths and lines. Empty if there are none."""
    tables = [file.table(name) for file in files if name in file.names]
    return pa.concat_tables(tables, promote_options="permissive").to_pandas() if tables else pd.DataFrame()


def _open_entry(entry: Path) -> ParsedFile | None:
    try:
        with zipfile.ZipFile(entry) as archive:
            index = json.loads(archive.read(_INDEX))
            if index["entry"] != entry.name or archive.namelist() != [*index["names"], _INDEX] or archive.testzip():
                return None
        return ParsedFile(entry, index["names"], [Issue(*issue) for issue in index["issues"]], index["taken_as"])
    except Exception:  # missing, or damaged in any of the ways a zip can be
        return None


def _write_entry(entry: Path, tables: Mapping[str, pa.Table], origin: Origin) -> ParsedFile:
    unfinished = entry.with_suffix(f".{os.getpid()}.part")
    with zipfile.ZipFile(unfinished, "w") as archive:
        for name, table in tables.items():
            sink = pa.BufferOutputStream()
            with pa.ipc.new_stream(sink, table.schema, options=_COMPRESSED) as writer:
                writer.write_table(table.unify_dictionaries().combine_chunks())
            archive.writestr(name, sink.getvalue().to_pybytes())
        index = {"entry": entry.name, "names": list(tables), "issues": origin.issues, "taken_as": origin.taken_as}
        archive.writestr(_INDEX, json.dumps(index))
    unfinished.replace(entry)
    return ParsedFile(entry, list(tables), origin.issues, origin.taken_as)
