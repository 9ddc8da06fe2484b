"""Digests of values, files and code, by which unchanged work is recognized."""

import ast
import hashlib
import json
from functools import cache
from pathlib import Path

from bankrisk_dagster.errors import InputError
from bankrisk_dagster.locations import PACKAGE_DIR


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
    """Changes when `module`, or any module of this package that it reaches by imports, does."""
    reached: dict[str, str] = {}
    pending = [module]
    while pending:
        name = pending.pop()
        if name not in reached and (parsed := _source_and_imports(name)):
            reached[name] = parsed[0]
            pending.extend(parsed[1])
    return digest(reached)


@cache
def _source_and_imports(module: str) -> tuple[str, list[str]] | None:
    top, *rest = module.split(".")
    if top != PACKAGE_DIR.name or rest[:1] == ["pipeline"]:
        return None
    base = PACKAGE_DIR.joinpath(*rest)
    path = base / "__init__.py" if base.is_dir() else base.with_suffix(".py")
    if not path.is_file():
        return None
    source = path.read_text("utf-8")
    imports: list[str] = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            imports += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module:
            imports += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    return digest(source), imports
