"""What every downloader is handed, and what it hands back."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.ingest.download.storing import Inspector, store
from bankrisk_dagster.ingest.download.web import Site
from bankrisk_dagster.ingest.listing import list_files
from bankrisk_dagster.settings.fetch import FetchSettings
from bankrisk_dagster.settings.inputs import InputSettings

_NAMES_SHOWN = 6
_REMEDIES_SHOWN = 2


@dataclass(frozen=True)
class Outcome:
    """What fetching one source did."""

    written: list[Path] = field(default_factory=list)
    """Files that are new or changed."""
    skipped: list[Path] = field(default_factory=list)
    """Files that were there already, or came back the same."""
    problems: list[str] = field(default_factory=list)
    """What failed, why, and what to do by hand. The source failed if there is any."""
    notes: list[str] = field(default_factory=list)
    """What is missing through no fault, such as a quarter that is not out yet."""
    not_tried: str = ""
    """Why the source was not asked at all, and what would let it be."""


def new_york_now() -> datetime:
    return datetime.now(ZoneInfo("America/New_York"))


class Job:
    """The fetch of one part of a data folder."""

    def __init__(
        self,
        data: Path,
        part: str,
        settings: FetchSettings,
        inputs: InputSettings,
        progress: Callable[[str], None],
        quarter: date | None = None,
    ) -> None:
        self.quarter = quarter
        self.data, self.part, self.progress = data, part, progress
        self.settings, self.inputs = settings, inputs
        self.folder = data / part
        self.now = new_york_now()
        self.not_tried = ""
        self._written: list[Path] = []
        self._skipped: list[Path] = []
        self._setbacks: dict[tuple[bool, str], list[tuple[str, str]]] = {}

    def site(self, base: str, *, retry: bool = True, api_key: str = "") -> Site:
        return Site(base, self.settings, self.progress, retry=retry, api_key=api_key)

    def settings_with(self, **changes: float) -> FetchSettings:
        """The settings for a service that needs other pauses or less patience."""
        return self.settings.model_copy(update=changes)

    def held(self, pattern: str, part: str = "") -> Iterator[tuple[re.Match[str], Path]]:
        """This part's files, or another's, whose names begin as `pattern` says, in any letter case."""
        for file in list_files(self.data, [part or self.part]):
            if match := re.match(pattern, file.name, re.IGNORECASE):
                yield match, file

    def place(self, name: str, pattern: str) -> Path | None:
        """Where `name` goes; nowhere if the user keeps the same data under another name that matches `pattern`."""
        files = [file for _, file in self.held(pattern)]
        ours = [file for file in files if file.name.lower() == name.lower()]
        if files and not ours:
            self.keep_users_own(files[0])
            return None
        return ours[0] if ours else self.folder / name

    def keep_users_own(self, file: Path) -> None:
        self.skip(file)
        self.report(file.name, "your own file is not updated; move it away to have it downloaded", "", failed=False)

    def store(self, content: bytes, target: Path, inspect: Inspector, rival: Path | None = None) -> None:
        if store(content, target, inspect, self.settings.max_shrinkage, rival):
            self._written.append(target)
            self.progress(f"{target.name}: saved, {len(content) / 1000:,.0f} kB")
        else:
            self.skip(target)
            self.progress(f"{target.name}: unchanged")

    def skip(self, file: Path) -> None:
        self._skipped.append(file)

    def save_by_hand(self, address: str, name: str) -> str:
        return f"Save {address} as {self.folder / name}"

    @contextmanager
    def attempt(self, subject: str, remedy: str, excuse: tuple[type[Exception], ...] = ()) -> Iterator[None]:
        """Record a failure and go on. One of the kinds in `excuse` is only a note."""
        try:
            yield
        except BankriskError as error:
            self.report(subject, str(error), remedy, failed=not isinstance(error, excuse))
        except OSError as error:
            cause = f"cannot use {self.data}: {error.strerror or error}"
            self.report(subject, cause, "Check the folder's free space and permissions, then fetch again", failed=True)

    def report(self, subject: str, cause: str, remedy: str, *, failed: bool) -> None:
        self._setbacks.setdefault((failed, cause), []).append((subject, remedy))

    def outcome(self) -> Outcome:
        """Files that share a cause share a message."""
        outcome = Outcome(self._written, self._skipped, not_tried=self.not_tried)
        for (failed, cause), entries in self._setbacks.items():
            names = [subject for subject, _ in entries]
            if len(names) > _NAMES_SHOWN:
                names[_NAMES_SHOWN - 1 :] = [f"and {len(names) - _NAMES_SHOWN + 1} more"]
            remedies = list(dict.fromkeys(remedy for _, remedy in entries)) if failed else []
            if len(remedies) > _REMEDIES_SHOWN and all(re.match(r"\d{4}", name) for name, _ in entries):
                # Downloads go from the newest file to the oldest.
                remedies[1:] = [f"That newest file is enough for current figures. {len(remedies) - 1} more add history"]
            message = "\n  ".join([f"{', '.join(names)}: {cause}", *remedies])
            (outcome.problems if failed else outcome.notes).append(message)
        return outcome
