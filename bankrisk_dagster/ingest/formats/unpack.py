"""Files out of their zip and gzip wrappers, within the size limits. Nothing is written to disk."""

import gzip
import hashlib
import io
import re
import zipfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from bankrisk_dagster.errors import InputError
from bankrisk_dagster.ingest.formats.origin import ARCHIVE_SUFFIXES, TABLE_SUFFIXES, Origin

MEGABYTE = 1_000_000
_MAX_DEPTH = 3
_MAX_MEMBERS = 50_000
_KEPT_WHILE_MEASURING = 64 * MEGABYTE
_UNSUPPORTED = {".xls", ".xlsb", ".ods", ".sas7bdat", ".rds", ".feather", ".7z", ".rar", ".tar", ".tgz", ".bz2", ".xz"}
_DOCUMENTATION = re.compile(r"(read.?me|licen[cs]e|notes?)\b", re.IGNORECASE)


def unpack(path: Path, origin: Origin, further_suffixes: Collection[str] = ()) -> Iterator[tuple[Origin, bytes]]:
    """The content of a file, or of each file packed in it. Files that are not data are reported and passed over."""
    if not _is_data(origin, further_suffixes):
        return
    try:
        size, limit = path.stat().st_size, origin.settings.max_file_mb
        if size > limit * MEGABYTE:
            raise origin.error(f"its {size / MEGABYTE:,.0f} MB are over the limit of {limit:,} (inputs.max_file_mb)")
        data = path.read_bytes()
    except OSError as error:
        raise origin.error(f"cannot be read: {error.strerror}") from None
    if origin.sha256 and hashlib.sha256(data).hexdigest() != origin.sha256:
        raise origin.error("changed while it was being read; run again once it is complete")
    yield from _Unpacker(further_suffixes).contents(data, origin, depth=0)


def check_unpacked_size(size: int, origin: Origin) -> None:
    if size > (limit := origin.settings.max_unpacked_mb) * MEGABYTE:
        raise origin.error(f"unpacks to more than the limit of {limit:,} MB (inputs.max_unpacked_mb)")


@contextmanager
def damage_refused(origin: Origin, kind: str) -> Iterator[None]:
    """Libraries raise all sorts of errors on a damaged file; each becomes one of ours."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        detail = (str(error).strip().splitlines() or [type(error).__name__])[0][:200]
        raise origin.error(f"is not a whole, readable {kind} file ({detail})") from None


def _is_data(origin: Origin, further_suffixes: Collection[str]) -> bool:
    name = PurePosixPath(origin.file_name.lower().removesuffix(".gz"))
    if _DOCUMENTATION.match(name.name) and name.suffix in ("", ".txt", ".md"):
        if not origin.members:
            origin.note("info", "not read: it is named as documentation")
        return False
    if name.suffix in _UNSUPPORTED:
        raise origin.error(f"{name.suffix} files are not read; use CSV, .xlsx or Parquet, loose, zipped or gzipped")
    if name.suffix in further_suffixes:
        return True
    if name.suffix in TABLE_SUFFIXES | ARCHIVE_SUFFIXES or (not name.suffix and name.name != origin.file_name.lower()):
        return True
    origin.note("warning", "not read: its name does not end as a data file's does (.csv, .txt, .xlsx, .parquet, .zip)")
    return False


class _Unpacker:
    """Counts what one file unpacks to, however its wrappers nest."""

    def __init__(self, further_suffixes: Collection[str]) -> None:
        self._further_suffixes = further_suffixes
        self._unpacked = 0

    def contents(self, data: bytes, origin: Origin, depth: int) -> Iterator[tuple[Origin, bytes]]:
        if depth > _MAX_DEPTH:
            raise origin.error(f"is packed more than {_MAX_DEPTH} archives deep")
        if data.startswith(b"\x1f\x8b"):
            yield from self.contents(self._gunzip(data, origin), origin, depth + 1)
        elif data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            yield from self._members(data, origin, depth)
        else:
            yield origin, data

    def _count(self, size: int, origin: Origin) -> None:
        self._unpacked += size
        check_unpacked_size(self._unpacked, origin)

    def _gunzip(self, data: bytes, origin: Origin) -> bytes:
        with damage_refused(origin, "gzip"), gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            content = file.read(_KEPT_WHILE_MEASURING)
            self._count(len(content), origin)
            if len(content) < _KEPT_WHILE_MEASURING:
                return content
            # A gzip file's stated size cannot be trusted, so a large one is measured before it is held in memory.
            while block := file.read(MEGABYTE):
                self._count(len(block), origin)
            file.seek(0)
            return file.read()

    def _members(self, data: bytes, origin: Origin, depth: int) -> Iterator[tuple[Origin, bytes]]:
        with damage_refused(origin, "zip"):
            archive = zipfile.ZipFile(io.BytesIO(data))
        members = [info for info in archive.infolist() if not info.filename.endswith("/")]
        if len(members) > _MAX_MEMBERS:
            raise origin.error(f"holds more than {_MAX_MEMBERS:,} files")
        self._count(sum(info.file_size for info in members), origin)
        if "xl/workbook.xml" in archive.namelist():
            yield origin, data
            return
        members = [info for info in members if not re.search(r"(^|/)(\.[^./]|__MACOSX|~\$)", info.filename)]
        if not members:
            raise origin.error("the zip file is empty; download it again or remove it")
        for info in sorted(members, key=lambda info: info.filename):
            member = origin.inside(info.filename)
            if _is_data(member, self._further_suffixes):
                with damage_refused(member, "zip"), archive.open(info) as file:
                    content = file.read(info.file_size + 1)
                yield from self.contents(content, member, depth + 1)
