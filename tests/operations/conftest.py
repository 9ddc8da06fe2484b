import shutil
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pytest

from bankrisk_dagster.engine.build.graph import all_steps
from bankrisk_dagster.engine.build.runner import RunOptions
from bankrisk_dagster.engine.opening import open_pipeline
from bankrisk_dagster.engine.publish.writing import publish
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.settings import load_settings
from tests.demo_files import copy_matching

SLICE = "FICTIONAL.txt firms.csv call/*2019.zip y9c/BHCF2019* rates/daily* structure/* prices/sp500.csv prices/[AB]*"
SETTINGS = '[market]\nfrequency = "quarterly"\nstart = 2019-06-01\nend = 2019-12-31\n[lrmes]\nwindow = 500\n'
SETTINGS = "curves.start = 2017-01-01\n" + SETTINGS
ABOUT_THE_RUN = {"run_info", "changes", "list_alerts"}


@dataclass
class Site:
    """A slice of the demo data in a folder that a test may change."""

    root: Path
    out: Path | None = None

    def __post_init__(self):
        self.locations = Locations(self.root / "data", self.out or self.root / "out", self.root / "settings.toml")
        self.data, self.out, self.database = self.locations.data, self.locations.out, self.locations.database
        self.options = ["--data", self.data, "--out", self.out, "--config", self.locations.config]

    def configure(self, more=""):
        self.locations.config.write_text(SETTINGS + more)

    def open(self, **options):
        return open_pipeline(all_steps(), self.locations, load_settings(self.locations.config), RunOptions(**options))

    def publish(self):
        """A whole run without Dagster's start-up. Returns the steps that it built."""
        with self.open() as pipeline:
            pipeline.build("data_issues")
            publish(pipeline)
            return set(pipeline.built)

    def query(self, sql):
        with duckdb.connect(self.database, read_only=True) as connection:
            return connection.execute(sql).df()

    def differences(self, other):
        """For each published table that differs from the other site's, a row or two that show it."""
        names = {table.name for table in catalog.tables().values() if table.published} - ABOUT_THE_RUN
        found = {}
        with duckdb.connect() as connection:
            connection.execute(f"ATTACH '{self.database}' AS a (READ_ONLY); ATTACH '{other.database}' AS b (READ_ONLY)")
            for name in names:
                ours, theirs = f"FROM a.{name}", f"FROM b.{name}"
                if connection.sql(ours).to_arrow_table() == connection.sql(theirs).to_arrow_table():
                    continue
                sql = f"({ours} EXCEPT ALL {theirs}) UNION ALL ({theirs} EXCEPT ALL {ours}) ORDER BY ALL LIMIT 2"
                found[name] = connection.execute(sql).fetchall()
        return {name: rows for name, rows in found.items() if rows}


@pytest.fixture(scope="session")
def published_site(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("site"))
    copy_matching(SLICE.split(), site.data)
    site.configure()
    site.publish()
    shutil.copytree(site.root, site.root.with_name(site.root.name + "-pristine"))
    return site


@pytest.fixture
def site(published_site):
    """The slice as just published. It is restored in place, since results remember their data folder."""
    shutil.rmtree(published_site.root)
    shutil.copytree(published_site.root.with_name(published_site.root.name + "-pristine"), published_site.root)
    return published_site


@pytest.fixture(autouse=True)
def _never_with_charts(without_charts):
    """For every test in this folder."""
