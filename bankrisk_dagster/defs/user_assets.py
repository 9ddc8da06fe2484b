"""Loads the Python file in which a user defines further assets."""

import importlib.util
import sys
import warnings
from pathlib import Path

import dagster as dg

from bankrisk_dagster.errors import InputError


def load_user_definitions(path: Path) -> dg.Definitions:
    """The assets, checks, jobs, schedules and sensors that the file defines at its top level."""
    spec = importlib.util.spec_from_file_location(f"bankrisk_user_{path.stem}", path)
    if not path.is_file() or spec is None or spec.loader is None:
        raise InputError(path, "is not a Python file of assets")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    # Dagster's minor version is pinned, so its warning that this function may change does not concern our users.
    with warnings.catch_warnings(action="ignore", category=dg.PreviewWarning):
        return dg.load_definitions_from_module(module)
