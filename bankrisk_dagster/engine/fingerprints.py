"""Digests of values, files and code, by which unchanged work is recognized."""

import ast
import hashlib
import importlib.util
import json
import sys
import uuid
from functools import cache
from pathlib import Path

from bankrisk_dagster.engine.remembered import remembered
from bankrisk_dagster.errors import InputError
from bankrisk_dagster.locations import PACKAGE_DIR

_OWN_CODE = hashlib.sha256(Path(__file__).read_bytes()).hexdigest()


def digest(*values: object) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True, default=str).encode()).hexdigest()


def file_digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(path, f"cannot be read: {error.strerror}") from None


@cache
def code_digest(module: str) -> str:
    """A digest that changes when `module` does, or any module that it reaches by imports.

    Imports are followed within bankrisk and within the module's own package, but not into other libraries.
    """
    followed = {PACKAGE_DIR.name, module.partition(".")[0]}
    reached: dict[str, str] = {}
    pending = [module]
    while pending:
        name = pending.pop()
        if name not in reached and name.partition(".")[0] in followed and (parsed := _source_and_imports(name)):
            reached[name] = parsed[0]
            pending.extend(parsed[1])
    if module not in reached:
        # Code without a file, such as a notebook's, cannot be compared with an earlier run's, so it counts as changed.
        return uuid.uuid4().hex
    return digest(reached)


def _source_file(module: str) -> Path | None:
    """Where a module's source is. Nothing is imported to find out."""
    if loaded := getattr(sys.modules.get(module), "__file__", None):
        return Path(loaded)
    top, *rest = module.split(".")
    for folder in getattr(sys.modules.get(top), "__path__", []):
        base = Path(folder).joinpath(*rest)
        if (path := base / "__init__.py" if base.is_dir() else base.with_suffix(".py")).is_file():
            return path
    return None


@cache
def _source_and_imports(module: str) -> tuple[str, list[str]] | None:
    path = _source_file(module)
    if path is None or path.suffix != ".py":
        return None
    source = path.read_text("utf-8")
    package = module if path.name == "__init__.py" else module.rpartition(".")[0]
    return digest(source), remembered(lambda: _imports(source, package), _OWN_CODE, source, package)


def _imports(source: str, package: str) -> list[str]:
    imports: list[str] = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            imports += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            origin = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            imports += [origin, *(f"{origin}.{alias.name}" for alias in node.names)]
    return imports
