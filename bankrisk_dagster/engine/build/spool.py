"""Rows set aside on disk, so that a step's memory does not grow with the number of quarters."""

import tempfile
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa


class Spool:
    """Collects Arrow tables in an unnamed temporary file, so that nothing is left behind if the run is killed."""

    def __init__(self, folder: Path) -> None:
        self._file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115 (lives as long as its reader)
        self._writer: Any = None

    def add(self, rows: pa.Table) -> None:
        if not len(rows):
            return
        options = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
        self._writer = self._writer or pa.ipc.new_stream(self._file, rows.schema, options=options)
        self._writer.write_table(rows, max_chunksize=122_880)  # one of DuckDB's row groups

    def rows(self) -> Any:
        """All that was added, as a step may return it."""
        if self._writer is None:
            self._file.close()
            return pd.DataFrame()
        self._writer.close()
        self._file.seek(0)
        return pa.ipc.open_stream(self._file, options=pa.ipc.IpcReadOptions(use_threads=False))
