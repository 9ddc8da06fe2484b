import pandas as pd
import pytest

from bankrisk_dagster.engine.build.graph import all_steps


@pytest.fixture
def folder(tmp_path, project):
    """`folder({"studies/a.csv": text})` gives a Project on those files."""

    def write(files, **settings):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text, encoding="utf-8")
        return project(tmp_path, **settings)

    return write


@pytest.fixture
def alone(planted):
    """Like `planted`, with the other inputs of the named tables empty, so that nothing further upstream is built."""

    def plant(built, settings=None, **tables):
        steps = [step for step in all_steps() if set(step.outputs) & set(built.split())]
        inputs = {table for step in steps for table in step.inputs} - set(built.split())
        return planted(settings, **{table: pd.DataFrame() for table in inputs} | tables)

    return plant
