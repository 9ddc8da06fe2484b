"""The helper of a first run saves time, and changes no result."""

import shutil

import psutil

from bankrisk_dagster.engine import helper_process, working_ahead
from bankrisk_dagster.engine.estimation import batches
from bankrisk_dagster.settings import load_settings

LRMES = "FROM lrmes ORDER BY ALL"


def test_estimates_begun_from_prices_alone_are_those_that_the_run_needs(site, monkeypatch):
    expected = site.query(LRMES)
    shutil.rmtree(site.out)
    working_ahead.build_head_starts(site.locations, load_settings(site.locations.config))
    monkeypatch.delattr(batches, "on_threads")  # so that any further estimate fails
    with site.open() as pipeline:
        pipeline.build("lrmes")
        assert len(expected) > 3 and pipeline.warehouse.connection.sql(LRMES).df().equals(expected)


def test_the_helper_ends_before_the_run_estimates_and_leaves_nothing_behind(site, monkeypatch):
    def helpers():
        return [child for child in psutil.Process().children() if helper_process.__name__ in child.cmdline()]

    monkeypatch.setattr(helper_process, "_FEWEST_FILES", 1)
    shutil.rmtree(site.out)
    with (
        helper_process.waiting_helper(site.locations) as helper,
        site.open() as pipeline,
        working_ahead.working_ahead(pipeline, helper),
    ):
        pipeline.build("filers")
        assert helpers()
        pipeline.build("lrmes")
        assert not helpers() and not (site.out / "work" / "ahead").exists()
