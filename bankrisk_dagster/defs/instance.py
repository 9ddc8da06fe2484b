"""Where Dagster keeps its history. `bankrisk run` and `bankrisk ui` use the same place."""

import os
from pathlib import Path

from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.locations import Locations

_INSTANCE_SETTINGS = "telemetry:\n  enabled: false\nnux:\n  enabled: false\n"


def dagster_home(locations: Locations) -> Path:
    """The user's own `DAGSTER_HOME`, which is left as it is, or else `OUT/dagster`."""
    if own := os.environ.get("DAGSTER_HOME"):
        home = Path(os.path.expanduser(own)).resolve()  # noqa: PTH111 (Path.expanduser raises on an unknown user)
        if not home.is_dir():
            raise BankriskError(f"{home}: DAGSTER_HOME names no folder. Create it, or unset the variable")
        return home
    home = locations.out / "dagster"
    try:
        home.mkdir(parents=True, exist_ok=True)
        if not (home / "dagster.yaml").exists():
            (home / "dagster.yaml").write_text(_INSTANCE_SETTINGS, "utf-8")
    except OSError as error:
        raise BankriskError(f"{home}: cannot keep Dagster's history here: {error.strerror}") from None
    return home
