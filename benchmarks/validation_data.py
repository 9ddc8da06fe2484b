"""Where the validation data is. docs/validation.md says what it holds."""

import os
from contextlib import suppress
from pathlib import Path

VARIABLE = "BANKRISK_VALIDATION_DATA"
VALIDATION_DATA = Path(os.environ.get(VARIABLE) or Path(__file__).resolve().parents[2] / "shared" / "data")


def whole_folder(folder: Path) -> Path:
    """Fill `folder` with links to `us`, to `more` laid over it, and to the table of the SEC's tax ids."""
    tax_ids = VALIDATION_DATA / "formats" / "sec" / "listed_filer_metadata.csv.gz"
    files = {Path("sec", tax_ids.name): tax_ids}
    for part in (VALIDATION_DATA / "us", VALIDATION_DATA / "more"):
        files |= {file.relative_to(part): file for file in part.rglob("*") if file.is_file()}
    for name, file in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with suppress(FileExistsError):
            (folder / name).symlink_to(file.resolve())
    return folder
