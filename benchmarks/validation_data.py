"""Where the validation data is. docs/validation.md says what it holds."""

import os
from contextlib import suppress
from pathlib import Path

VARIABLE = "BANKRISK_VALIDATION_DATA"
VALIDATION_DATA = Path(os.environ.get(VARIABLE) or Path(__file__).resolve().parents[2] / "shared" / "data")
_RECENT = """
    recent/*/* us/rates/* us/structure/* us/stress_tests/* us/firms.csv us/y9c/*202[23]* us/fdic/financials.parquet
    us/prices/sp500.csv more/sec/**/*.* more/call/*202[23].zip formats/y9c/BHCF202[45]1231.ZIP stress/scenarios/*"""


def whole_folder(folder: Path) -> Path:
    """Fill `folder` with links to all the history: filings, prices, rates and the SEC's files."""
    tax_ids = VALIDATION_DATA / "formats" / "sec" / "listed_filer_metadata.csv.gz"
    files = {Path("sec", tax_ids.name): tax_ids}
    for part in (VALIDATION_DATA / "us", VALIDATION_DATA / "more"):
        files |= {file.relative_to(part): file for file in part.rglob("*") if file.is_file()}
    for name in ("call", "fdic", "scenarios"):
        files |= {Path(name, file.name): file for file in (VALIDATION_DATA / "stress" / name).glob("*")}
    return _linked(folder, files)


def recent_folder(folder: Path) -> Path:
    """Fill `folder` with links to the files of 2022-26, whose sources end on different dates, as a download's do."""
    files = {
        Path(*file.relative_to(VALIDATION_DATA).parts[1:]): file
        for pattern in _RECENT.split()
        for file in VALIDATION_DATA.glob(pattern)
    }
    return _linked(folder, files)


def _linked(folder: Path, files: dict[Path, Path]) -> Path:
    for name, file in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with suppress(FileExistsError):
            (folder / name).symlink_to(file.resolve())
    return folder
