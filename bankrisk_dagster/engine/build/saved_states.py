"""The state of a calculation that runs from quarter to quarter, kept so that a later run can resume it."""

import pickle
import zlib
from contextlib import suppress
from typing import Any

from bankrisk_dagster.engine.build.steps import Run
from bankrisk_dagster.engine.fingerprints import digest

# Downloads refresh the newest four quarters, so the one before them is the oldest that a usual run resumes from.
QUARTERS_KEPT = 6


class SavedStates:
    """Make it after `run.outdated`. Each quarter's version must cover all earlier quarters too."""

    def __init__(self, run: Run) -> None:
        assert run.plan
        self._plan, folder = run.plan, run.locations.cache / "states" / run.source
        folder.mkdir(parents=True, exist_ok=True)
        recent = sorted(self._plan.versions)[-QUARTERS_KEPT:]
        self._files = {
            quarter: folder / digest(run.definition, self._plan.versions[quarter])[:32] for quarter in recent
        }
        for stale in set(folder.iterdir()) - set(self._files.values()):
            stale.unlink()

    def resume(self) -> tuple[Any, list[str]]:
        """The last sound state before the outdated quarters, or None, and the quarters to go through from there."""
        if not self._plan.outdated:
            return None, []
        for quarter in sorted((quarter for quarter in self._files if quarter < self._plan.outdated[0]), reverse=True):
            with suppress(OSError):
                data = memoryview(self._files[quarter].read_bytes())
                if data[:4] == zlib.crc32(data[4:]).to_bytes(4) and len(data) > 4:
                    return pickle.loads(data[4:]), [later for later in sorted(self._plan.versions) if later > quarter]
        return None, sorted(self._plan.versions)

    def is_wanted(self, quarter: str) -> bool:
        return quarter in self._files

    def save(self, quarter: str, state: Any) -> None:
        data = pickle.dumps(state, pickle.HIGHEST_PROTOCOL)
        with self._files[quarter].open("wb") as file:
            file.writelines([zlib.crc32(data).to_bytes(4), data])
