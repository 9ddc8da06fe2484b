"""Where the data, the results and the bundled SQL and seeds are."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from bankrisk_dagster.errors import BankriskError

PACKAGE_DIR = Path(__file__).resolve().parent
# A wheel carries sql/ and seeds/ inside the package; a checkout has them beside it.
_BUNDLE_DIR = PACKAGE_DIR / "bundled" if (PACKAGE_DIR / "bundled").is_dir() else PACKAGE_DIR.parent
SQL_DIR = _BUNDLE_DIR / "sql"
REFERENCE_DIR = _BUNDLE_DIR / "seeds" / "reference"
DEMO_DIR = _BUNDLE_DIR / "seeds" / "demo"

DEFAULT_OUT = Path("out")
FICTIONAL_MARKER = "FICTIONAL.txt"

OptionalPath = str | os.PathLike[str] | None


@dataclass(frozen=True)
class Locations:
    """The data folder, the output folder, the settings file and the user's file of assets."""

    data: Path
    out: Path
    config: Path | None = None
    assets: Path | None = None

    @classmethod
    def resolve(
        cls,
        data: OptionalPath = None,
        out: OptionalPath = None,
        config: OptionalPath = None,
        assets: OptionalPath = None,
    ) -> Self:
        """Take each from the argument, else its `BANKRISK_*` variable, else the demo data and `./out`."""
        config = config or os.environ.get("BANKRISK_CONFIG")
        assets = assets or os.environ.get("BANKRISK_ASSETS")
        return cls(
            data=_absolute(data or os.environ.get("BANKRISK_DATA") or DEMO_DIR),
            out=_absolute(out or os.environ.get("BANKRISK_OUT") or DEFAULT_OUT),
            config=_absolute(config) if config else None,
            assets=_absolute(assets) if assets else None,
        )

    def check(self) -> None:
        if not self.data.is_dir():
            raise BankriskError(f"{self.data}: the data folder does not exist")
        if self.out.is_relative_to(self.data):
            raise BankriskError(f"{self.out}: results cannot go inside the data folder; choose another with --out")
        if self.data.is_relative_to(self.work) or self.data.is_relative_to(self.cache):
            raise BankriskError(f"{self.data}: a run keeps its own files here; move the data or choose another --out")

    @property
    def database(self) -> Path:
        return self.out / "bankrisk.duckdb"

    @property
    def report(self) -> Path:
        return self.out / "report.html"

    @property
    def work(self) -> Path:
        return self.out / "work"

    @property
    def cache(self) -> Path:
        return self.out / "cache"

    @property
    def lock(self) -> Path:
        return self.out / ".lock"

    @property
    def fictional(self) -> bool:
        return (self.data / FICTIONAL_MARKER).exists()


def _absolute(path: str | os.PathLike[str]) -> Path:
    return Path(os.path.expanduser(path)).resolve()  # noqa: PTH111 (Path.expanduser raises on an unknown user)
