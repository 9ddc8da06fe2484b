"""The tags by which runs are told apart: their output folder, and the files that they found."""

from bankrisk_dagster.engine.fingerprints import digest
from bankrisk_dagster.ingest.listing import list_files
from bankrisk_dagster.locations import Locations

OUT_FOLDER, FILES = "bankrisk/out_folder", "bankrisk/files"


def files_tag(locations: Locations) -> str:
    """Changes when a file of the data folder is added, removed or written to."""
    return digest([(path, path.stat().st_size, path.stat().st_mtime_ns) for path in list_files(locations.data)])[:16]
