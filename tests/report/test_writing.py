import os
import shutil

import duckdb
import pytest

from bankrisk_dagster.errors import InputError
from bankrisk_dagster.present.report.page import write_report


def test_a_failed_write_leaves_the_old_report_and_no_draft(small, tmp_path, monkeypatch):
    out, _ = small
    target = tmp_path / "report.html"
    target.write_text("the report before")

    def full_disk(descriptor):
        raise OSError("no space left")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="no space left"):
        write_report(out / "bankrisk.duckdb", target)
    assert [path.read_text() for path in tmp_path.rglob("*") if path.is_file()] == ["the report before"]


def test_a_database_from_before_a_table_existed_is_refused(small, tmp_path):
    database = shutil.copy(small[0] / "bankrisk.duckdb", tmp_path / "older.duckdb")
    with duckdb.connect(database) as connection:
        connection.execute("DROP TABLE scorecard")
    with pytest.raises(InputError, match="has no table scorecard; publish it again"):
        write_report(database, tmp_path / "report.html")
