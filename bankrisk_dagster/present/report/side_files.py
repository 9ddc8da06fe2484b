"""The folder beside the report, with a file for each chunk of its data.

A file's name holds a digest of what it was made from. So a run writes only those that changed, and a page never
loads the figures of another run.
"""

import re
from collections.abc import Iterable
from pathlib import Path

from bankrisk_dagster.files import renamed_into

# A page that is opened from a disk may run a script beside it, but not fetch a file.
_BEFORE, _AFTER = b'document.currentScript.packed = "', b'";\n'
_OWN_FILE = re.compile(r"[\w-]+\.[0-9a-f]{16}\.js")


class SideFiles:
    def __init__(self, page: Path) -> None:
        self._folder = page.with_name(f"{page.stem}_files")
        self._paths: dict[str, Path] = {}

    @property
    def addresses(self) -> dict[str, str]:
        return {chunk: f"{self._folder.name}/{path.name}" for chunk, path in self._paths.items()}

    def claim(self, chunk: str, version: str) -> bool:
        """Make the chunk one of the page's. Returns whether its file is there already, and whole."""
        path = self._paths[chunk] = self._folder / f"{chunk}.{version[:16]}.js"
        try:
            with path.open("rb") as file:
                file.seek(-len(_AFTER), 2)
                return file.read() == _AFTER
        except OSError:
            return False

    def write(self, chunk: str, text: str) -> None:
        self._folder.mkdir(exist_ok=True)
        with renamed_into(self._paths[chunk]) as draft:
            draft.write_bytes(_BEFORE + text.encode() + _AFTER)

    def those_that_fit(self, chunks: Iterable[str], room: int) -> dict[str, str]:
        """The texts of as many chunks as fit into `room` bytes, the first ones first."""
        texts = {}
        for chunk in chunks:
            if (size := self._paths[chunk].stat().st_size) <= room:
                texts[chunk] = self._paths[chunk].read_bytes()[len(_BEFORE) : -len(_AFTER)].decode()
                room -= size
        return texts

    def remove_unclaimed(self) -> None:
        for path in set(self._folder.glob("*.js")) - set(self._paths.values()):
            if _OWN_FILE.fullmatch(path.name):
                path.unlink()
