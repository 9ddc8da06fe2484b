"""A program written against a release keeps working: no public name may be lost."""

from pathlib import Path

import pytest

from tests.release.public_names import public_names

RELEASES = sorted(Path(__file__).parent.glob("names_*.txt"))


def required_arguments(names):
    pairs = [name.removesuffix(")").split(" requires(") for name in names if " requires(" in name]
    return {name: set(arguments.split()) for name, arguments in pairs}


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_no_public_name_of_a_release_is_lost(release):
    promised = set(release.read_text("utf-8").splitlines())
    kinds = {"table", "column", "setting", "asset", "check", "job", "schedule", "sensor", "run", "option", "library"}
    assert kinds <= {name.split()[0] for name in promised}
    present = public_names()
    assert sorted(name for name in promised - present if " requires(" not in name) == []
    required_now = required_arguments(present)
    for name, required in required_arguments(promised).items():
        assert required_now[name] <= required, f"{name} requires more than it did"


def test_every_release_is_listed():
    assert {"names_0.1.0", "names_0.2.0"} <= {path.stem for path in RELEASES}
