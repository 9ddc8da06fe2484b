"""Reads a TOML file into a typed model. Each mistake is reported with its file and key."""

from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Annotated, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, StringConstraints, ValidationError

from bankrisk_dagster.discovery import read_toml
from bankrisk_dagster.errors import InputError

Names = Annotated[tuple[str, ...], BeforeValidator(lambda text: text.split() if isinstance(text, str) else text)]
"""Written as one string, with spaces between the names."""
Prose = Annotated[str, StringConstraints(strip_whitespace=True)]


class Entry(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


Model = TypeVar("Model", bound=Entry)


def read_as(model: type[Model], path: Path) -> Model:
    try:
        return model.model_validate(read_toml(path))
    except ValidationError as error:
        problems = [
            f"{'.'.join(map(str, problem['loc']))}: "
            + ("no such key" if problem["type"] == "extra_forbidden" else problem["msg"])
            for problem in error.errors()
        ]
        raise InputError(path, "; ".join(problems)) from None


def require_known(path: Path, key: str, names: Iterable[str], known: Collection[str], what: str) -> None:
    if unknown := [name for name in names if name not in known]:
        raise InputError(path, f"{key}: {unknown[0]} is not {what}")
