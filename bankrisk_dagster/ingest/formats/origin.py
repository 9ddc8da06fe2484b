"""Where a table comes from: its name in messages, the settings that apply to it, and what was noticed in it."""

from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import PurePosixPath
from typing import Any, Literal, NamedTuple, Self

from bankrisk_dagster.errors import InputError
from bankrisk_dagster.settings.inputs import InputSettings

Severity = Literal["warning", "info"]

TABLE_SUFFIXES = {".csv", ".tsv", ".txt", ".dat", ".sdf", ".xlsx", ".xlsm", ".parquet", ".pq", ".dta", ".xpt"}
ARCHIVE_SUFFIXES = {".zip", ".gz"}


class Issue(NamedTuple):
    """A row for `data_issues`."""

    severity: Severity
    subject: str
    message: str
    source: str


@dataclass(frozen=True)
class Origin:
    """A file in the data folder, or something inside one."""

    path: str
    """Relative to the data folder."""
    settings: InputSettings
    members: tuple[str, ...] = ()
    """The path inside the file: a member of an archive, then perhaps a worksheet."""
    issues: list[Issue] = field(default_factory=list)
    taken_as: list[str] = field(default_factory=list)
    """The layouts and units that the file was read in, for `bankrisk check`."""
    sha256: str | None = None
    """The hash under which the parsed file will be kept. The bytes that are read must have it."""

    @property
    def source(self) -> str:
        return "!".join((self.path, *self.members))

    @property
    def file_name(self) -> str:
        return PurePosixPath((self.path, *self.members)[-1]).name

    @property
    def stems(self) -> list[str]:
        """The names of the table's worksheet, archive member and file, in that order and without extensions."""
        return [_stem(name) for name in reversed((self.path, *self.members))]

    def inside(self, member: str) -> Self:
        return replace(self, members=(*self.members, member))

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(self.source, cause, None if line is None else int(line))

    def note(self, severity: Severity, message: str, subject: object = None) -> None:
        issue = Issue(severity, self.file_name if subject is None else str(subject), message, self.source)
        if issue not in self.issues:
            self.issues.append(issue)

    def take_as(self, reading: str) -> None:
        if reading not in self.taken_as:
            self.taken_as.append(reading)

    def choice(self, setting: str) -> Any:
        """What a by-file setting, such as `date_order`, says for this file; None if nothing."""
        choices: dict[str, Any] = getattr(self.settings, setting)
        names = (self.path.lower(), self.source.lower())
        keys = [key for key in choices if any(key.lower() == name or fnmatchcase(name, key.lower()) for name in names)]
        return choices[max(keys, key=lambda key: (len(key), key))] if keys else None

    def advice(self, setting: str, *values: str) -> str:
        """The line of the settings file that would settle a doubt about this file."""
        others = " or ".join(f'"{value}"' for value in values[1:])
        return f'set inputs.{setting} = {{"{self.path}" = "{values[0]}"}}' + (f" (or {others})" if others else "")


def shown(cell: object) -> str:
    """A cell as a message quotes it."""
    text = str(cell)
    return repr(text if len(text) <= 40 else text[:40] + "…")


def _stem(name: str) -> str:
    path = PurePosixPath(name)
    while path.suffix.lower() in TABLE_SUFFIXES | ARCHIVE_SUFFIXES:
        path = PurePosixPath(path.stem)
    return path.name
