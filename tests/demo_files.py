"""Slices of the demo's data folder."""

import shutil

from bankrisk_dagster.locations import DEMO_DIR


def copy_matching(patterns, folder, demo=DEMO_DIR):
    """Copy the demo's files that match any of `patterns` to the same places in `folder`, and return that."""
    for path in (path for pattern in patterns for path in demo.glob(pattern)):
        target = folder / path.relative_to(demo)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, target)
    return folder
