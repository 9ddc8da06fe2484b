"""Finished estimates on disk, by the fingerprint of what they were computed from."""

import sqlite3
import zlib
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from bankrisk_dagster.engine.estimation.tasks import Outcome

# Estimates that a run did not ask for are kept up to this number, so that a run on a few firms or with another
# setting does not cost the next full run its fits.
SPARE_ROWS = 150_000
_FAULTS_OF_THE_MACHINE = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_NOMEM)


class EstimateCache:
    """Each `add` is a transaction, so a killed run keeps what it finished. A damaged row or file is discarded."""

    def __init__(self, path: Path, on_damage: Callable[[], None]) -> None:
        self._path, self._on_damage = path, on_damage
        path.parent.mkdir(parents=True, exist_ok=True)
        with self._repairing():
            self._connect()

    def find(self, keys: Collection[bytes]) -> dict[bytes, Outcome]:
        """The outcomes stored under `keys`. The oldest of the others are dropped, beyond the spare."""
        found, unused = {}, []
        with self._repairing(), self._connection:
            rows = self._connection.execute(
                "SELECT rowid, key, status, numbers, checksum FROM estimates ORDER BY rowid"
            )
            for row, key, status, numbers, checksum in rows:
                if key not in keys:
                    unused.append((row,))
                elif type(status) is type(numbers) is bytes and checksum == zlib.crc32(key + status + numbers):
                    found[key] = Outcome(status.decode(), numbers)
            surplus = unused[: max(len(unused) - SPARE_ROWS, 0)]
            self._connection.executemany("DELETE FROM estimates WHERE rowid = ?", surplus)
        return found

    def add(self, outcomes: Mapping[bytes, Outcome]) -> None:
        rows = [(key, outcome.status.encode(), outcome.values) for key, outcome in outcomes.items()]
        with self._repairing(), self._connection:
            self._connection.executemany(
                "INSERT INTO estimates VALUES (?, ?, ?, ?)", [(*row, zlib.crc32(b"".join(row))) for row in rows]
            )

    def close(self) -> None:
        if hasattr(self, "_connection"):
            self._connection.close()

    def _connect(self) -> None:
        self._connection = sqlite3.connect(self._path)
        # A power cut can then damage the file, which costs only a refit.
        self._connection.execute("PRAGMA synchronous = OFF")
        self._connection.execute("PRAGMA journal_mode = PERSIST")  # emptying the file takes a millisecond each time
        self._connection.execute("CREATE TABLE IF NOT EXISTS estimates (key BLOB, status BLOB, numbers BLOB, checksum)")

    @contextmanager
    def _repairing(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, UnicodeDecodeError) as error:
            if getattr(error, "sqlite_errorcode", 0) & 0xFF in _FAULTS_OF_THE_MACHINE:
                raise OSError(f"{self._path}: {error}") from None
            self._on_damage()
            self.close()
            for path in (self._path.with_name(f"{self._path.name}-journal"), self._path):
                path.unlink(missing_ok=True)
            try:
                self._connect()
            except sqlite3.Error as again:
                raise OSError(f"{self._path}: {again}") from None
