"""The folder for what follows from the code alone. It lies outside the installation, which may be read-only."""

import os
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path


@cache
def cache_folder() -> Path:
    """`BANKRISK_CACHE`, else the user's usual cache folder, else one in the system's temporary folder."""
    named = os.environ.get("BANKRISK_CACHE")
    with suppress(OSError, RuntimeError):
        folder = Path(named).resolve() if named else user_cache_path("bankrisk")
        if folder.is_absolute():  # it is not for a user without a home
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return folder
    return _private_temporary_folder()


def _private_temporary_folder() -> Path:
    """Compiled code is loaded from it, so it must be this user's alone."""
    with suppress(OSError, AttributeError):
        folder = Path(tempfile.gettempdir(), f"bankrisk-cache-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        if folder.lstat().st_uid == os.getuid() and not folder.lstat().st_mode & 0o077:
            return folder
    return Path(tempfile.mkdtemp(prefix="bankrisk-cache-"))
